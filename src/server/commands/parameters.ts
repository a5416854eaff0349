/** The values that a client sends with a statement: those of its placeholders, then attributes. */
import { ceilingOf } from "../../base/budget.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_MALFORMED_PACKET, ER_NET_PACKET_TOO_LARGE } from "../../errors/protocol.ts";
import { ER_OUT_OF_SORTMEMORY } from "../../errors/queries.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { type Inputs, NO_INPUTS } from "../../execution/inputs.ts";
import type { QueryAttributes } from "../../session/session.ts";
import { formatter } from "../../values/conversion/mod.ts";
import { getCharset } from "../../values/text/mod.ts";
import { NULL_TYPE, type SqlType, type Value } from "../../values/types.ts";
import type { Settings } from "../../variables/settings.ts";
import { Payload } from "../../values/encoding/payload.ts";
import { type Bound, readParameter, readString } from "./parameter_values.ts";

/** The long data that all of a connection's statements hold. */
export interface LongDataTotal {
  bytes: number;
}

const MOST_VALUES = 0xffff;

export class Parameters {
  /** The named values of the last `read`. */
  attributes: QueryAttributes | undefined;
  private readonly names: string[] = [];
  /** As last sent: a client repeats them only when they change. */
  private wireTypes: number[] | undefined;
  /** The same array for as long as the types stay the same. */
  private types: readonly SqlType[] = [];
  private readonly bound: Bound = { type: NULL_TYPE, value: null };
  private readonly longData = new Map<number, ByteBuffer>();
  /** COM_STMT_SEND_LONG_DATA has no reply, so its fault is reported by the next execution. */
  private longDataFault: SqlError | undefined;

  /** `areNamed` is for a client that can send attributes. */
  constructor(
    readonly count: number,
    private readonly total: LongDataTotal,
    private readonly areNamed: boolean,
  ) {}

  appendLongData(payload: Payload, { maxAllowedPacket, workingMemory }: Settings): void {
    const index = payload.remaining < 2 ? this.count : payload.uint16();
    if (index >= this.count) {
      this.longDataFault ??= ER_WRONG_ARGUMENTS({ name: "mysqld_stmt_send_long_data" });
    }
    const data = this.longData.get(index) ?? new ByteBuffer();
    if (data.length + payload.remaining > maxAllowedPacket) {
      this.longDataFault ??= ER_NET_PACKET_TOO_LARGE();
    }
    if (this.total.bytes + payload.remaining > ceilingOf(workingMemory)) {
      this.longDataFault ??= ER_OUT_OF_SORTMEMORY();
    }
    if (this.longDataFault !== undefined) return this.freeLongData();
    this.total.bytes += payload.remaining;
    data.append(payload.bytes, payload.position, payload.end);
    this.longData.set(index, data);
  }

  discardLongData(): void {
    if (this.longData.size > 0) this.freeLongData();
    this.longDataFault = undefined;
  }

  private freeLongData(): void {
    for (const data of this.longData.values()) this.total.bytes -= data.length;
    this.longData.clear();
  }

  /** `sent` counts the attributes too. */
  read(payload: Payload, settings: Settings, sent: number): Inputs {
    this.attributes = undefined;
    try {
      if (this.longDataFault !== undefined) throw this.longDataFault;
      if (sent < this.count || sent > MOST_VALUES) throw ER_MALFORMED_PACKET();
      return sent === 0 ? NO_INPUTS : this.readValues(payload, settings, sent);
    } finally {
      this.discardLongData();
    }
  }

  private readValues(payload: Payload, settings: Settings, sent: number): Inputs {
    const { count, bound, longData } = this;
    const nulls = payload.skip((sent + 7) >> 3);
    if (payload.uint8() !== 0) this.readWireTypes(payload, settings, sent);
    if (this.wireTypes?.length !== sent) throw ER_WRONG_ARGUMENTS({ name: "mysqld_stmt_execute" });
    const values: Value[] = [];
    let changedTypes: SqlType[] | undefined;
    let attributes: Map<string, string | null> | undefined;
    for (let index = 0; index < sent; index++) {
      const wireType = this.wireTypes[index];
      const data = longData.size === 0 ? undefined : longData.get(index);
      if (data !== undefined) {
        readString(Payload.of(data.content()), data.length, wireType, settings, bound);
      } else if (payload.bytes[nulls + (index >> 3)] & (1 << (index & 7))) {
        bound.type = NULL_TYPE;
        bound.value = null;
      } else {
        readParameter(payload, wireType, settings, bound);
      }
      const name = this.areNamed ? this.names[index] : "";
      if (name !== "" && !attributes?.has(name)) {
        (attributes ??= new Map()).set(name, textOf(bound));
      }
      if (index >= count) continue;
      values.push(bound.value);
      if (bound.type !== this.types[index]) (changedTypes ??= [...this.types])[index] = bound.type;
    }
    bound.value = null;
    this.attributes = attributes;
    if (changedTypes !== undefined) this.types = changedTypes;
    return { values, types: this.types };
  }

  private readWireTypes(payload: Payload, settings: Settings, sent: number): void {
    const wireTypes = this.wireTypes ?? [];
    // A packet that ends early must leave no types behind.
    this.wireTypes = undefined;
    for (let index = 0; index < sent; index++) {
      wireTypes[index] = payload.uint16();
      if (!this.areNamed) continue;
      const length = payload.length();
      this.names[index] = length === 0
        ? ""
        : payload.text(length, getCharset(settings.characterSetClient)).toLowerCase();
    }
    if (wireTypes.length > sent) wireTypes.length = sent;
    this.wireTypes = wireTypes;
  }
}

/** Reads what comes before the text of a COM_QUERY, from a client that can send attributes. */
export function readQueryAttributes(
  payload: Payload,
  settings: Settings,
): QueryAttributes | undefined {
  const sent = payload.length();
  payload.length(); // The number of sets of them, which is always 1.
  if (sent === 0) return undefined;
  const parameters = new Parameters(0, { bytes: 0 }, true);
  parameters.read(payload, settings, sent);
  return parameters.attributes;
}

function textOf({ type, value }: Bound): string | null {
  return value === null ? null : formatter(type)(value as never);
}
