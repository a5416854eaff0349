/**
 * Checking, salvaging and copying table files as bytes. What the bytes mean is the business of
 * src/table/files/.
 *
 * @module
 */
export { checkTableFile, FileChecker, type Finding, type TreeSurvey } from "./checker.ts";
export { openRemains, type Remains, remainsOfOpen } from "./remains.ts";
export { Salvage, type SalvageSink } from "./salvage.ts";
export { SET_ASIDE_TREE } from "./set_aside.ts";
export { type EntryVisitor, ValueSpan } from "./suspect_pages.ts";
export { forEachEntry, lookUp, TableCopy, verifyCopy } from "./table_copy.ts";
