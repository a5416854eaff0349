/** The same instance as `require("vaquita")` gives. */
import vaquita from "./index.cjs";

export const { open, SqlError, start, types } = vaquita;
export default vaquita;
