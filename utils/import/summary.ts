/** What became of a file's rows, as LOAD DATA reports it. */
export class Summary {
  records = 0;
  deleted = 0;
  skipped = 0;
  warnings = 0;

  /** A server's report has its numbers in this order, in every language. */
  addReport(report: string): void {
    const [records = 0, deleted = 0, skipped = 0, warnings = 0] =
      report.match(/\d+/g)?.map(Number) ?? [];
    this.records += records;
    this.deleted += deleted;
    this.skipped += skipped;
    this.warnings += warnings;
  }

  toString(): string {
    const { records, deleted, skipped, warnings } = this;
    return `Records: ${records}  Deleted: ${deleted}  Skipped: ${skipped}  Warnings: ${warnings}`;
  }
}
