/** The privileges: where each can be granted, and how the grant tables keep it. */

export type Level = "global" | "database" | "table" | "column" | "routine";

interface Traits {
  /** Its column in `user`, and in `db` and `host` if it can be granted on a database. */
  readonly column: string;
  /** Its member of the SET in `tables_priv` or `procs_priv`. */
  readonly member?: string;
  readonly levels: readonly Level[];
}

const SERVER: readonly Level[] = ["global"];
const DATABASE: readonly Level[] = ["global", "database"];
const TABLE: readonly Level[] = ["global", "database", "table"];
const COLUMN: readonly Level[] = [...TABLE, "column"];
const ROUTINE: readonly Level[] = ["global", "database", "routine"];

/** In the order of SHOW GRANTS. The first ten are the manual's. */
const TRAITS = {
  "SELECT": { column: "Select_priv", member: "Select", levels: COLUMN },
  "INSERT": { column: "Insert_priv", member: "Insert", levels: COLUMN },
  "UPDATE": { column: "Update_priv", member: "Update", levels: COLUMN },
  "DELETE": { column: "Delete_priv", member: "Delete", levels: TABLE },
  "CREATE": { column: "Create_priv", member: "Create", levels: TABLE },
  "DROP": { column: "Drop_priv", member: "Drop", levels: TABLE },
  "RELOAD": { column: "Reload_priv", levels: SERVER },
  "SHUTDOWN": { column: "Shutdown_priv", levels: SERVER },
  "PROCESS": { column: "Process_priv", levels: SERVER },
  "FILE": { column: "File_priv", levels: SERVER },
  "GRANT OPTION": { column: "Grant_priv", member: "Grant", levels: [...TABLE, "routine"] },
  "REFERENCES": { column: "References_priv", member: "References", levels: COLUMN },
  "INDEX": { column: "Index_priv", member: "Index", levels: TABLE },
  "ALTER": { column: "Alter_priv", member: "Alter", levels: TABLE },
  "SHOW DATABASES": { column: "Show_db_priv", levels: SERVER },
  "SUPER": { column: "Super_priv", levels: SERVER },
  "CREATE TEMPORARY TABLES": { column: "Create_tmp_table_priv", levels: DATABASE },
  "LOCK TABLES": { column: "Lock_tables_priv", levels: DATABASE },
  "EXECUTE": { column: "Execute_priv", member: "Execute", levels: ROUTINE },
  "REPLICATION SLAVE": { column: "Repl_slave_priv", levels: SERVER },
  "REPLICATION CLIENT": { column: "Repl_client_priv", levels: SERVER },
  "CREATE VIEW": { column: "Create_view_priv", member: "Create View", levels: TABLE },
  "SHOW VIEW": { column: "Show_view_priv", member: "Show view", levels: TABLE },
  "CREATE ROUTINE": { column: "Create_routine_priv", levels: DATABASE },
  "ALTER ROUTINE": { column: "Alter_routine_priv", member: "Alter Routine", levels: ROUTINE },
  "CREATE USER": { column: "Create_user_priv", levels: SERVER },
  "EVENT": { column: "Event_priv", levels: DATABASE },
  "TRIGGER": { column: "Trigger_priv", member: "Trigger", levels: TABLE },
  "CREATE TABLESPACE": { column: "Create_tablespace_priv", levels: SERVER },
  "CREATE ROLE": { column: "Create_role_priv", levels: SERVER },
  "DROP ROLE": { column: "Drop_role_priv", levels: SERVER },
} as const satisfies Record<string, Traits>;

export type Privilege = keyof typeof TRAITS;
/** One bit for each privilege. Never stored. */
export type PrivilegeSet = number;

export const PRIVILEGES = Object.keys(TRAITS) as readonly Privilege[];

export const BIT_OF = Object.fromEntries(
  PRIVILEGES.map((privilege, position) => [privilege, 1 << position]),
) as Readonly<Record<Privilege, PrivilegeSet>>;

export function isPrivilege(name: string): name is Privilege {
  return Object.hasOwn(TRAITS, name);
}

export function traitsOf(privilege: Privilege): Traits {
  return TRAITS[privilege];
}

export function setOf(privileges: readonly Privilege[]): PrivilegeSet {
  return privileges.reduce((set, privilege) => set | BIT_OF[privilege], 0);
}

export function privilegesIn(set: PrivilegeSet): Privilege[] {
  return PRIVILEGES.filter((privilege) => set & BIT_OF[privilege]);
}

export function unitePrivileges(
  rows: readonly { readonly privileges: PrivilegeSet }[],
): PrivilegeSet {
  return rows.reduce((united, { privileges }) => united | privileges, 0);
}

function grantableAt(level: Level): PrivilegeSet {
  return setOf(PRIVILEGES.filter((privilege) => traitsOf(privilege).levels.includes(level)));
}

export const ALL_AT: Readonly<Record<Level, PrivilegeSet>> = {
  global: grantableAt("global"),
  database: grantableAt("database"),
  table: grantableAt("table"),
  column: grantableAt("column"),
  routine: grantableAt("routine"),
};

export const MANUAL_PRIVILEGES = setOf(PRIVILEGES.slice(0, 10));

const ON_ROWS = setOf(["SELECT", "INSERT", "UPDATE", "DELETE"]);
const ON_TABLES = ON_ROWS | setOf(["CREATE", "DROP"]);

/** A row that has all of the manual's privileges on the left has the later ones on the right. */
const IMPLICATIONS: readonly (readonly [PrivilegeSet, PrivilegeSet])[] = [
  [BIT_OF.SELECT, setOf(["LOCK TABLES", "SHOW VIEW", "SHOW DATABASES"])],
  [BIT_OF.CREATE, setOf(["CREATE TEMPORARY TABLES", "CREATE VIEW", "REFERENCES"])],
  // A routine may change rows with its definer's rights.
  [ON_ROWS, BIT_OF.EXECUTE],
  [ON_TABLES, ALL_AT.database & ~BIT_OF["GRANT OPTION"]],
  [MANUAL_PRIVILEGES, ALL_AT.global],
];

/** What the columns that the manual does not know mean while they are NULL. */
export function impliedBy(granted: PrivilegeSet): PrivilegeSet {
  let implied = 0;
  for (const [needed, given] of IMPLICATIONS) {
    if ((granted & needed) === needed) implied |= given;
  }
  return implied & ~MANUAL_PRIVILEGES;
}
