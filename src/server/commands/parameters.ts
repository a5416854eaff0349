/** The values that a client binds to the placeholders of a prepared statement. */
import { ceilingOf } from "../../base/budget.ts";
import { ByteBuffer } from "../../base/byte_buffer.ts";
import { ER_WRONG_ARGUMENTS } from "../../errors/general.ts";
import { ER_MALFORMED_PACKET, ER_NET_PACKET_TOO_LARGE } from "../../errors/protocol.ts";
import { ER_OUT_OF_SORTMEMORY } from "../../errors/queries.ts";
import type { SqlError } from "../../errors/sql_error.ts";
import { type Inputs, NO_INPUTS } from "../../execution/inputs.ts";
import { NULL_TYPE, type SqlType, type Value } from "../../values/types.ts";
import type { Settings } from "../../variables/settings.ts";
import { Payload } from "../wire/payload.ts";
import { type Bound, readParameter, readString } from "./parameter_values.ts";

/** The long data that all of a connection's statements hold. */
export interface LongDataTotal {
  bytes: number;
}

export class Parameters {
  /** As last sent: a client repeats them only when they change. */
  private wireTypes: number[] | undefined;
  /** The same array for as long as the types stay the same. */
  private types: readonly SqlType[] = [];
  private readonly bound: Bound = { type: NULL_TYPE, value: null };
  private readonly longData = new Map<number, ByteBuffer>();
  /** COM_STMT_SEND_LONG_DATA has no reply, so its fault is reported by the next execution. */
  private longDataFault: SqlError | undefined;

  constructor(private readonly count: number, private readonly total: LongDataTotal) {}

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

  /** Reads the rest of a COM_STMT_EXECUTE. */
  read(payload: Payload, settings: Settings): Inputs {
    try {
      if (this.longDataFault !== undefined) throw this.longDataFault;
      return this.count === 0 ? NO_INPUTS : this.readValues(payload, settings);
    } finally {
      this.discardLongData();
    }
  }

  private readValues(payload: Payload, settings: Settings): Inputs {
    const { count, bound, longData } = this;
    const nulls = payload.skip((count + 7) >> 3);
    if (payload.uint8() !== 0) this.readWireTypes(payload);
    if (this.wireTypes === undefined) throw ER_WRONG_ARGUMENTS({ name: "mysqld_stmt_execute" });
    const values: Value[] = [];
    let changedTypes: SqlType[] | undefined;
    for (let index = 0; index < count; index++) {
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
      values.push(bound.value);
      if (bound.type !== this.types[index]) (changedTypes ??= [...this.types])[index] = bound.type;
    }
    bound.value = null;
    if (changedTypes !== undefined) this.types = changedTypes;
    return { values, types: this.types };
  }

  private readWireTypes(payload: Payload): void {
    if (payload.remaining < 2 * this.count) throw ER_MALFORMED_PACKET();
    const wireTypes = this.wireTypes ??= [];
    for (let index = 0; index < this.count; index++) wireTypes[index] = payload.uint16();
  }
}
