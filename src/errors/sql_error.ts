/**
 * How an error is declared and thrown. Each file beside this one has those of one topic: an
 * error's number, SQLSTATE and English wording stand together, and its exported name is the key
 * under which the files in `lang/` translate it.
 *
 * @module
 */

/** Words that fill a placeholder, and are translated with the message around them. */
export class Phrase {
  constructor(readonly template: string) {}

  toString(): string {
    return this.template;
  }
}

type Detail = string | number | bigint | Phrase;

export type ErrorDetails = Readonly<Record<string, Detail>>;

/** The names between braces in a message template. */
type Placeholders<Template extends string> = Template extends
  `${string}{${infer Name}}${infer Rest}` ? Name | Placeholders<Rest>
  : never;

type DetailsFor<Template extends string> = [Placeholders<Template>] extends [never] ? []
  : [details: Record<Placeholders<Template>, Detail>];

export interface ErrorKind {
  readonly errno: number;
  readonly sqlState: string;
  readonly template: string;
}

export function fillTemplate(template: string, details: ErrorDetails): string {
  return template.replace(
    /\{(\w+)\}/g,
    (whole: string, name: string) => Object.hasOwn(details, name) ? String(details[name]) : whole,
  );
}

/** A statement may keep thousands of warnings, each about a value as large as a packet. */
const LONGEST_DETAIL = 4096;

function shortened(details: ErrorDetails): ErrorDetails {
  let short = details;
  for (const name in details) {
    const detail = details[name];
    if (typeof detail !== "string" || detail.length <= LONGEST_DETAIL) continue;
    // Joined anew, as a slice would keep the whole alive.
    short = { ...short, [name]: [...detail.slice(0, LONGEST_DETAIL)].join("") };
  }
  return short;
}

/** An error or warning that a client may see. `message` is its English text. */
export class SqlError extends Error {
  override readonly name = "SqlError";
  readonly errno: number;
  readonly sqlState: string;

  constructor(readonly kind: ErrorKind, readonly details: ErrorDetails) {
    // A trace says nothing to a client, and costs more than the rest of a row that draws a warning.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(fillTemplate(kind.template, details));
    Error.stackTraceLimit = stackTraceLimit;
    this.errno = kind.errno;
    this.sqlState = kind.sqlState;
  }
}

/**
 * Declares an error. The compiler checks the placeholders wherever it is thrown:
 * `throw ER_DUP_ENTRY({ entry, key })`.
 */
export function defineError<const Template extends string>(
  errno: number,
  sqlState: string,
  template: Template,
): ErrorKind & ((...details: DetailsFor<Template>) => SqlError) {
  const create = (details: ErrorDetails = {}): SqlError => new SqlError(kind, shortened(details));
  const kind = Object.assign(create, { errno, sqlState, template });
  return kind as ErrorKind & ((...details: DetailsFor<Template>) => SqlError);
}

export function isError(error: unknown, kind: ErrorKind): error is SqlError {
  return error instanceof SqlError && error.errno === kind.errno;
}
