/** Turns a pattern's tree into instructions for the matcher. */
import { type Anchor, atStart } from "./anchors.ts";
import { foldCharacter } from "./case_folding.ts";
import { ANY, CharacterSet } from "./character_set.ts";
import { lengthsOf, type Look, type Node, type Pattern, type Repeat } from "./tree.ts";

export const enum Operation {
  CHARACTER,
  /** Takes from `least` to `most` characters of `set`, as many as it can first. */
  RUN,
  LITERAL,
  ANCHOR,
  BACK_REFERENCE,
  GRAPHEME,
  STEP_BACK,
  /** Goes on, and to `target` if that fails; or the other way round if `isLazy`. */
  FORK,
  JUMP,
  /** Notes the position in `register`. */
  SAVE,
  /** Gives the group whose registers start at `target` the text since `register` was saved. */
  CAPTURE,
  /** Goes to `target` if the position is the one in `register`. */
  JUMP_IF_STILL,
  /** Goes back to the position in `register`. */
  REWIND,
  START_COUNT,
  /** Counts a round in `register`. Between `least` and `most`, it is a FORK. */
  COUNT,
  /** Notes in `register` how many choices are open, so that CUT can close those made since. */
  MARK,
  CUT,
  FAIL,
  MATCH,
}

export const NONE = -1;
const EVERY_CHARACTER = new CharacterSet(ANY);

/** All have every field, so that the matcher's loop meets a single shape. */
export class Instruction {
  target = NONE;
  register = NONE;
  least = 1;
  most = 1;
  isLazy = false;
  ignoresCase = false;
  /** Of a run with which every attempt begins: to start further inside it would find nothing new. */
  leads = false;
  text = "";
  set = EVERY_CHARACTER;
  holds: Anchor = atStart;
  /** Its place in the matcher's memo, if nothing but the position decides what follows it. */
  memoSlot = NONE;
  /** The memo does not hold while the position is that in this register: see `Context`. */
  roundStart = NONE;

  constructor(readonly operation: Operation) {}
}

export interface Program {
  readonly pattern: Pattern;
  readonly instructions: readonly Instruction[];
  /** Registers `2n` and `2n + 1` have the start and end of group `n`. */
  readonly registerCount: number;
  readonly memoSlots: number;
  readonly isAnchored: boolean;
  /** By ASCII code: 0 if no match can start with that character. */
  readonly starters: Uint8Array;
}

interface Context {
  /** False where a count, a group's text or an open MARK has a say in what follows. */
  readonly allowsMemo: boolean;
  /** Where the round of the nearest loop began, if that loop ends on a round that takes nothing. */
  readonly roundStart: number;
}

/** Without `wantsGroups`, only the whole match is reported. */
export function compileProgram(pattern: Pattern, wantsGroups: boolean): Program {
  const { root, hasBackReferences, followsLastMatch } = pattern;
  const compiler = new Compiler(pattern, wantsGroups || hasBackReferences);
  compiler.node(root, { allowsMemo: !hasBackReferences && !followsLastMatch, roundStart: NONE });
  compiler.emit(Operation.MATCH);
  const { instructions, registerCount, memoSlots } = compiler;
  const [{ operation, holds }] = instructions;
  const isAnchored = operation === Operation.ANCHOR && holds === atStart;
  const first = instructions.find((instruction) => instruction.operation !== Operation.SAVE);
  if (first?.operation === Operation.RUN && first.most === Infinity && !first.set.joinsCrLf) {
    first.leads = first.memoSlot !== NONE && first.roundStart === NONE;
  }
  const starters = new Uint8Array(128);
  if (isAnchored || noteStarters(root, starters)) starters.fill(1);
  return { pattern, instructions, registerCount, memoSlots, isAnchored, starters };
}

/** Returns whether the node may take nothing, so that what follows it may start a match too. */
function noteStarters(node: Node, starters: Uint8Array): boolean {
  switch (node.kind) {
    case "set":
      for (let code = 0; code < starters.length; code++) starters[code] ||= +node.set.has(code);
      return false;
    case "literal":
      for (let code = 0; code < starters.length; code++) {
        const character = node.ignoresCase ? foldCharacter(code) : String.fromCharCode(code);
        if (character === node.text[0]) starters[code] = 1;
      }
      return false;
    case "sequence":
      return node.items.every((item) => noteStarters(item, starters));
    case "choice":
      return node.items.filter((item) => noteStarters(item, starters)).length > 0;
    case "capture":
    case "atomic":
      return noteStarters(node.body, starters);
    case "repeat":
      return noteStarters(node.body, starters) || node.least === 0;
    case "backReference":
    case "grapheme":
      starters.fill(1);
      return true;
    default:
      return true;
  }
}

class Compiler {
  readonly instructions: Instruction[] = [];
  registerCount: number;
  memoSlots = 0;

  constructor(pattern: Pattern, private readonly keepsGroups: boolean) {
    this.registerCount = 2 * (1 + (keepsGroups ? pattern.groupCount : 0));
  }

  emit(operation: Operation, fields: Partial<Instruction> = {}): Instruction {
    const instruction = Object.assign(new Instruction(operation), fields);
    this.instructions.push(instruction);
    return instruction;
  }

  /** Gives the instruction a register of its own, and returns that. */
  private emitWithRegister(operation: Operation): number {
    return this.emit(operation, { register: this.registerCount++ }).register;
  }

  private emitChoice(operation: Operation, context: Context, fields = {}): Instruction {
    const memoSlot = context.allowsMemo ? this.memoSlots++ : NONE;
    return this.emit(operation, { ...fields, memoSlot, roundStart: context.roundStart });
  }

  /** Points the instructions at the next one to come. */
  private land(...jumps: Instruction[]): void {
    for (const jump of jumps) jump.target = this.instructions.length;
  }

  node(node: Node, context: Context): void {
    switch (node.kind) {
      case "set":
        return void this.emit(Operation.CHARACTER, { set: node.set });
      case "literal":
        return void this.emit(Operation.LITERAL, {
          text: node.text,
          ignoresCase: node.ignoresCase,
        });
      case "anchor":
        return void this.emit(Operation.ANCHOR, { holds: node.holds });
      case "backReference": {
        const { group, ignoresCase } = node;
        return void this.emit(Operation.BACK_REFERENCE, { register: 2 * group, ignoresCase });
      }
      case "grapheme":
        return void this.emit(Operation.GRAPHEME);
      case "stepBack":
        return void this.emit(Operation.STEP_BACK);
      case "sequence":
        return node.items.forEach((item) => this.node(item, context));
      case "choice":
        return this.choice(node.items, context);
      case "capture": {
        if (!this.keepsGroups) return this.node(node.body, context);
        const register = this.emitWithRegister(Operation.SAVE);
        this.node(node.body, context);
        return void this.emit(Operation.CAPTURE, { register, target: 2 * node.group });
      }
      case "atomic": {
        const register = this.emitWithRegister(Operation.MARK);
        this.node(node.body, { ...context, allowsMemo: false });
        return void this.emit(Operation.CUT, { register });
      }
      case "ahead":
      case "behind":
        return this.look(node, { ...context, allowsMemo: false });
      case "repeat":
        return this.repeat(node, context);
    }
  }

  private choice(items: readonly Node[], context: Context): void {
    const exits = items.slice(0, -1).map((item) => {
      const fork = this.emitChoice(Operation.FORK, context);
      this.node(item, context);
      const exit = this.emit(Operation.JUMP);
      this.land(fork);
      return exit;
    });
    this.node(items[items.length - 1], context);
    for (const exit of exits) this.land(exit);
  }

  private look({ kind, isNegative, body }: Look, context: Context): void {
    const origin = this.emitWithRegister(Operation.SAVE);
    const mark = this.emitWithRegister(Operation.MARK);
    const otherwise = isNegative ? this.emit(Operation.FORK) : undefined;
    if (kind === "behind") {
      const [least, most] = lengthsOf(body);
      this.repeat(
        { kind: "repeat", body: { kind: "stepBack" }, least, most, isLazy: true },
        context,
      );
      this.node(body, context);
      const arrival = this.emit(Operation.JUMP_IF_STILL, { register: origin });
      this.emit(Operation.FAIL);
      this.land(arrival);
    } else this.node(body, context);
    this.emit(Operation.CUT, { register: mark });
    this.emit(isNegative ? Operation.FAIL : Operation.REWIND, { register: origin });
    if (otherwise !== undefined) this.land(otherwise);
  }

  private repeat(repeat: Repeat, context: Context): void {
    const { body, least, most, isLazy } = repeat;
    if (body.kind === "set" && !isLazy) {
      this.emitChoice(Operation.RUN, context, { set: body.set, least, most });
    } else if (least === 1 && most === 1) {
      this.node(body, context);
    } else if (least === 0 && most === 1) {
      const fork = this.emitChoice(Operation.FORK, context, { isLazy });
      this.node(body, context);
      this.land(fork);
    } else if (least <= 1 && most === Infinity) {
      this.loop(repeat, context);
    } else {
      this.countedLoop(repeat, { ...context, allowsMemo: false });
    }
  }

  /** `*` and `+`. As in ICU, a round that takes nothing is the last. */
  private loop({ body, least, isLazy }: Repeat, context: Context): void {
    const exits = least === 0 ? [this.emitChoice(Operation.FORK, context, { isLazy })] : [];
    const target = this.instructions.length;
    if (lengthsOf(body)[0] === 0) {
      const register = this.emitWithRegister(Operation.SAVE);
      this.node(body, { ...context, roundStart: register });
      exits.push(this.emit(Operation.JUMP_IF_STILL, { register }));
    } else this.node(body, context);
    this.emitChoice(Operation.FORK, context, { target, isLazy: !isLazy });
    this.land(...exits);
  }

  private countedLoop({ body, least, most, isLazy }: Repeat, context: Context): void {
    const register = this.emitWithRegister(Operation.START_COUNT);
    const roundStart = most === Infinity ? this.registerCount++ : NONE;
    const target = this.instructions.length;
    const count = this.emit(Operation.COUNT, { register, least, most, isLazy, roundStart });
    if (roundStart !== NONE) this.emit(Operation.SAVE, { register: roundStart });
    this.node(body, context);
    this.emit(Operation.JUMP, { target });
    this.land(count);
  }
}
