/**
 * Runs a program on a text by backtracking, as ICU does, a slice of steps at a time.
 *
 * Once a search has taken more steps than its text explains, it starts a memo of the choices that
 * it has met at each position. To meet one again is to fail again, so most patterns on which ICU
 * times out take linear time here. The rest are stopped by `Limits`.
 *
 * @module
 */
import { codeAt, codePointAt } from "../../../base/code_at.ts";
import { pace, spend } from "../../../base/pace.ts";
import type { Task } from "../../../base/task.ts";
import { ER_REGEXP_STACK_OVERFLOW, ER_REGEXP_TIME_OUT } from "../../../errors/text.ts";
import { unitsAt } from "../../../values/text/characters.ts";
import { isInsideCrLf, previousIndex } from "./anchors.ts";
import { endOfFolded, foldCharacter } from "./case_folding.ts";
import type { CharacterSet } from "./character_set.ts";
import { type Instruction, NONE, Operation, type Program } from "./program.ts";

/** `regexp_time_limit` and `regexp_stack_limit`. With 0 there is none. */
export interface Limits {
  readonly time: number;
  readonly stackBytes: number;
}

const STEPS_PER_SLICE = 4096;
const STEPS_PER_TIME_UNIT = 1_000_000;
/** Beside the limit, so that a plain search of a long text is never cut short. */
const FREE_STEPS_PER_CHARACTER = 16;
const STEPS_PER_CHARACTER_BEFORE_MEMO = 4;
const BYTES_PER_STACK_ITEM = 8;
const LARGEST_STACK_BYTES = 1 << 29;
const LONGEST_GRAPHEME = 256;
const STEPS_PER_GRAPHEME = 64;

/**
 * The stack holds frames of three numbers. A choice is an instruction, a position and, for a run
 * that can give characters back, where it may end at the earliest. To undo a change, a frame has
 * `UNDO`, the register and its old value.
 */
const FRAME = 3;
const UNDO = -1;
const FAILED = -1;

let graphemes: Intl.Segmenter | undefined;

/** Where the character at `at` ends, or -1 if it is not in the set. */
function after(text: string, at: number, set: CharacterSet): number {
  const code = codePointAt(text, at);
  if (!set.has(code)) return -1;
  return at + (code > 0xffff || (set.joinsCrLf && isInsideCrLf(text, at + 1)) ? 2 : 1);
}

export class Matcher {
  private readonly registers: number[] = [];
  private readonly stack: number[] = [];
  private height = 0;
  /** The instruction to run, or `FAILED`. */
  private next = FAILED;
  private position = 0;
  /** Where the next attempt may begin. */
  private nextStart: number;
  private lastMatchEnd = 0;
  /** Of a run that the end of a slice has interrupted. */
  private runLength = 0;
  private runFloor = 0;
  private fuel = STEPS_PER_SLICE;
  private steps = 0;
  private memo: Uint8Array | undefined = undefined;

  constructor(private readonly program: Program, private readonly text: string, start = 0) {
    this.nextStart = start;
    for (let count = program.registerCount; count > 0; count--) this.registers.push(NONE);
  }

  get start(): number {
    return this.registers[0];
  }

  get end(): number {
    return this.registers[1];
  }

  /** Empty if the group had no part in the match. */
  group(number: number): string {
    return this.text.slice(this.registers[2 * number], this.registers[2 * number + 1]);
  }

  /** Looks for the next match. Undefined means that the slice is over: go on with `finish`. */
  find(): boolean | undefined {
    if (this.next !== FAILED) this.leaveMatch();
    const before = this.fuel;
    const isFound = this.run();
    spend(before - this.fuel);
    return isFound;
  }

  *finish({ time, stackBytes }: Limits): Task<boolean> {
    const { text: { length }, program: { memoSlots } } = this;
    const mostBytes = Math.min(stackBytes || Infinity, LARGEST_STACK_BYTES);
    const mostSteps = (time || Infinity) * STEPS_PER_TIME_UNIT + FREE_STEPS_PER_CHARACTER * length;
    const memoBytes = Math.ceil(memoSlots * (length + 1) / 8);
    while (true) {
      this.steps += STEPS_PER_SLICE - this.fuel;
      this.fuel = STEPS_PER_SLICE;
      if (this.steps > mostSteps) throw ER_REGEXP_TIME_OUT();
      if (this.height * BYTES_PER_STACK_ITEM > mostBytes) throw ER_REGEXP_STACK_OVERFLOW();
      if (this.steps > STEPS_PER_CHARACTER_BEFORE_MEMO * length && memoBytes <= mostBytes) {
        this.memo ??= new Uint8Array(memoBytes);
      }
      if (pace.refill()) yield;
      const isFound = this.run();
      if (isFound !== undefined) return isFound;
    }
  }

  private leaveMatch(): void {
    const { start, end, memo, program: { memoSlots } } = this;
    this.lastMatchEnd = end;
    this.nextStart = end > start ? end : end + unitsAt(this.text, end);
    this.next = FAILED;
    this.height = 0;
    this.registers.fill(NONE);
    this.fuel -= this.registers.length;
    // The choices that led to the match did not fail, and those at its end can be met again.
    for (let bit = end * memoSlots; memo && bit < (end + 1) * memoSlots; bit++) {
      memo[bit >>> 3] &= ~(1 << (bit & 7));
    }
  }

  private run(): boolean | undefined {
    const { instructions } = this.program;
    while (--this.fuel > 0) {
      if (this.next === FAILED) {
        if (this.height > 0) this.backtrack();
        else if (!this.startAttempt()) return false;
        continue;
      }
      const instruction = instructions[this.next++];
      if (instruction.operation === Operation.MATCH) {
        this.registers[1] = this.position;
        return true;
      }
      if (!this.execute(instruction)) this.next = FAILED;
    }
    return undefined;
  }

  /** Returns false when no place is left to try. */
  private startAttempt(): boolean {
    const { text, program: { starters, isAnchored } } = this;
    let at = this.nextStart;
    if (at > (isAnchored ? 0 : text.length)) return false;
    const end = Math.min(text.length, at + this.fuel);
    for (; at < end; at++) {
      const code = codeAt(text, at);
      if (code >= starters.length || starters[code] !== 0) break;
    }
    this.fuel -= at - this.nextStart;
    this.nextStart = at + unitsAt(text, at);
    this.registers[0] = this.position = at;
    this.next = 0;
    return true;
  }

  private push(first: number, second: number, third: number): void {
    const { stack, height } = this;
    stack[height] = first;
    stack[height + 1] = second;
    stack[height + 2] = third;
    this.height = height + FRAME;
  }

  private assign(register: number, value: number): void {
    this.push(UNDO, register, this.registers[register]);
    this.registers[register] = value;
  }

  private backtrack(): void {
    const { stack } = this;
    const frame = this.height -= FRAME;
    if (stack[frame] === UNDO) {
      this.registers[stack[frame + 1]] = stack[frame + 2];
      return;
    }
    const floor = stack[frame + 2];
    let at = stack[frame + 1];
    this.next = stack[frame];
    if (floor !== NONE) {
      at = this.giveBack(at, floor);
      if (at > floor) this.push(this.next, at, floor);
    }
    this.position = at;
  }

  /** Shortens the run before the next instruction, past the places where that is sure to fail. */
  private giveBack(at: number, floor: number): number {
    const { text, next, program: { instructions } } = this;
    const { joinsCrLf } = instructions[next - 1].set;
    const { operation, set } = instructions[next];
    do {
      at = previousIndex(text, at);
      if (joinsCrLf && at > floor && isInsideCrLf(text, at)) at--;
    } while (
      operation === Operation.CHARACTER && at > floor && --this.fuel > 0 &&
      !set.has(codePointAt(text, at))
    );
    return at;
  }

  /** Returns whether the attempt goes on. */
  private execute(instruction: Instruction): boolean {
    const { text, position, registers } = this;
    const { register, target } = instruction;
    switch (instruction.operation) {
      case Operation.CHARACTER:
        return position < text.length &&
          (this.position = after(text, position, instruction.set)) >= 0;
      case Operation.RUN:
        return this.takeRun(instruction);
      case Operation.LITERAL:
        return this.takeText(instruction.text, instruction.ignoresCase);
      case Operation.ANCHOR:
        return instruction.holds(text, position, this.lastMatchEnd);
      case Operation.BACK_REFERENCE:
        return registers[register] !== NONE && this.takeGroup(instruction);
      case Operation.GRAPHEME:
        return position < text.length && this.takeGrapheme();
      case Operation.STEP_BACK:
        return (this.position = previousIndex(text, position)) >= 0;
      case Operation.FORK:
        if (this.wasMet(instruction, position)) return false;
        this.fork(instruction);
        break;
      case Operation.JUMP:
        this.next = target;
        break;
      case Operation.SAVE:
        this.assign(register, position);
        break;
      case Operation.CAPTURE:
        this.assign(target, registers[register]);
        this.assign(target + 1, position);
        break;
      case Operation.JUMP_IF_STILL:
        if (position === registers[register]) this.next = target;
        break;
      case Operation.REWIND:
        this.position = registers[register];
        break;
      case Operation.START_COUNT:
        this.assign(register, 0);
        break;
      case Operation.COUNT:
        this.countRound(instruction);
        break;
      case Operation.MARK:
        // No choice between it and its CUT outlives the CUT, so it needs no undoing.
        registers[register] = this.height;
        break;
      case Operation.CUT:
        this.cut(registers[register]);
        break;
      default:
        return false;
    }
    return true;
  }

  /** Notes the meeting. */
  private wasMet({ memoSlot, roundStart }: Instruction, at: number): boolean {
    const { memo } = this;
    if (memo === undefined || memoSlot === NONE) return false;
    if (roundStart !== NONE && this.registers[roundStart] === at) return false;
    const bit = at * this.program.memoSlots + memoSlot;
    const before = memo[bit >>> 3];
    return before === (memo[bit >>> 3] |= 1 << (bit & 7));
  }

  private fork({ target, isLazy }: Instruction): void {
    this.push(isLazy ? this.next : target, this.position, NONE);
    if (isLazy) this.next = target;
  }

  private countRound(instruction: Instruction): void {
    const { register, least, most, roundStart, target } = instruction;
    const rounds = this.registers[register];
    const tookNothing = roundStart !== NONE && rounds > 0 &&
      this.registers[roundStart] === this.position;
    this.assign(register, rounds + 1);
    if (rounds < least) return;
    if (rounds >= most || tookNothing) this.next = target;
    else this.fork(instruction);
  }

  private cut(height: number): void {
    const { stack, height: top } = this;
    this.height = height;
    for (let frame = height; frame < top; frame += FRAME, this.fuel--) {
      if (stack[frame] === UNDO) this.push(UNDO, stack[frame + 1], stack[frame + 2]);
    }
  }

  private takeRun(instruction: Instruction): boolean {
    const { text } = this;
    const { set, least, most, leads } = instruction;
    let { position: at, runLength: length, runFloor: floor } = this;
    this.runLength = 0;
    if (length === 0 && most !== Infinity && this.wasMet(instruction, at)) return false;
    let isTried = false;
    while (true) {
      if (length === least) floor = at;
      // What an open-ended run does from here on owes nothing to where it began.
      isTried = most === Infinity && length >= least && this.wasMet(instruction, at);
      if (isTried || length === most || at === text.length) break;
      const following = after(text, at, set);
      if (following < 0) break;
      if (leads && at === this.nextStart) this.nextStart = following;
      at = following;
      length++;
      if (--this.fuel <= 0) return this.interruptRun(at, length, floor);
    }
    if (length > least) this.push(this.next, at, floor);
    this.position = at;
    return length >= least && !isTried;
  }

  private interruptRun(at: number, length: number, floor: number): true {
    this.position = at;
    this.runLength = length;
    this.runFloor = floor;
    this.next--;
    return true;
  }

  private takeText(wanted: string, isFolded: boolean): boolean {
    const { text, position } = this;
    this.fuel -= wanted.length >> 4;
    if (isFolded) return (this.position = endOfFolded(text, position, wanted)) >= 0;
    this.position += wanted.length;
    return text.startsWith(wanted, position);
  }

  /** Both texts are folded as far as they agree, and no further. */
  private takeGroup({ register, ignoresCase }: Instruction): boolean {
    const { text, registers } = this;
    const end = registers[register + 1];
    let from = registers[register];
    if (!ignoresCase) return this.takeText(text.slice(from, end), false);
    let owed = "";
    while (from < end || owed !== "") {
      if (this.position === text.length) return false;
      const piece = foldCharacter(codePointAt(text, this.position));
      for (; owed.length < piece.length && from < end; from += unitsAt(text, from)) {
        owed += foldCharacter(codePointAt(text, from));
      }
      if (!owed.startsWith(piece)) return false;
      owed = owed.slice(piece.length);
      this.position += unitsAt(text, this.position);
      this.fuel -= 4;
    }
    return true;
  }

  private takeGrapheme(): true {
    graphemes ??= new Intl.Segmenter("und");
    const [first] = graphemes.segment(
      this.text.slice(this.position, this.position + LONGEST_GRAPHEME),
    );
    this.position += first.segment.length;
    this.fuel -= STEPS_PER_GRAPHEME;
    return true;
  }
}
