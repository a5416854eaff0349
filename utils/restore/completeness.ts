/** Knows how dumping programs begin and end, and so whether a dump stops before its end. */

interface Frame {
  /** If there is one, the frame counts only in a file that has this among its first lines. */
  readonly banner?: RegExp;
  readonly opening: RegExp;
  readonly closing: RegExp;
}

const LONGEST_SETTING = 512;
const VERSION_COMMENT = /^\/\*M?!\d*\s*/;
const FRAMES: readonly Frame[] = [
  // Our `dump`, mysqldump, mariadb-dump, HeidiSQL, Workbench and Sequel Ace.
  {
    opening: /^SET\s+@OLD_SQL_MODE\s*=/i,
    closing: /^SET\b.*\bSQL_MODE\s*=\s*(?:IFNULL\()?@OLD_SQL_MODE/is,
  },
  // The same before they have come so far, and phpMyAdmin, whose last statement of weight is COMMIT.
  {
    opening: /^SET\s+@OLD_CHARACTER_SET_CLIENT\s*=/i,
    closing: /^COMMIT\b|=\s*(?:IFNULL\()?@OLD_(?:CHARACTER_SET_CLIENT|SQL_MODE)/i,
  },
  { banner: /^-- phpMyAdmin SQL Dump/m, opening: /^START TRANSACTION$/, closing: /^COMMIT$/ },
  {
    banner: /^ ?Navicat Premium/m,
    opening: /^SET FOREIGN_KEY_CHECKS = 0$/,
    closing: /^SET FOREIGN_KEY_CHECKS = 1$/,
  },
  { opening: /^LOCK TABLES `.*` WRITE$/, closing: /^(?:UNLOCK|START|BEGIN)\b/i },
];
/** Adminer ends with nothing but the time, in a comment. */
const ADMINER = { banner: /^-- Adminer \S+ .*dump/m, ending: /^-- \d{4}-\d\d-\d\d \d\d:/m };
const TAIL_LENGTH = 4096;

export class Completeness {
  private readonly frames: readonly Frame[];
  private readonly open = new Set<Frame>();
  private readonly isAdminers: boolean;
  private tail = "";

  constructor(head: string) {
    this.frames = FRAMES.filter(({ banner }) => banner?.test(head) ?? true);
    this.isAdminers = ADMINER.banner.test(head);
  }

  /** Whether a dumping program has begun its work, and not yet ended it. */
  get awaitsClosing(): boolean {
    return this.open.size > 0 || (this.isAdminers && !ADMINER.ending.test(this.tail));
  }

  get endsWithWholeLine(): boolean {
    return /\n[ \t]*$/.test(this.tail);
  }

  noteText(text: string): void {
    this.tail = (this.tail + text.slice(-TAIL_LENGTH)).slice(-TAIL_LENGTH);
  }

  noteStatement(sql: string): void {
    if (sql.length > LONGEST_SETTING || sql.startsWith("INSERT")) return;
    const bare = sql.replace(VERSION_COMMENT, "");
    for (const frame of this.frames) {
      if (frame.opening.test(bare)) this.open.add(frame);
      else if (frame.closing.test(bare)) this.open.delete(frame);
    }
  }
}
