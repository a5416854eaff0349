/** In the data directory of a replica. It has the password, so only its owner may read it. */
export const SOURCE_FILE = "#replica";
