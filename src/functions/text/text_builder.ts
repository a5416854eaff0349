/** Joins very many pieces. A chain of `+` would keep a node for each, which outweighs the text. */
const PIECES_PER_JOIN = 4096;
const BYTES_PER_PIECE = 32;

export class TextBuilder {
  length = 0;
  private joined = "";
  private pieces: string[] = [];

  /** About how many bytes it holds. */
  get size(): number {
    return this.length + BYTES_PER_PIECE * (2 + this.pieces.length);
  }

  add(piece: string): void {
    if (piece === "") return;
    this.length += piece.length;
    if (this.pieces.push(piece) < PIECES_PER_JOIN) return;
    this.joined = this.finish();
    this.pieces = [];
  }

  finish(): string {
    return this.joined + this.pieces.join("");
  }
}
