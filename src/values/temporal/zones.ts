/** Time zones, and the passage between an instant and what a zone's clocks show. */
import { environmentVariable } from "../../host/environment.ts";
import { findZoneRules, localZoneRules, type ZoneRules } from "../../host/time_zones.ts";
import type { TimeZone } from "../context.ts";
import type { Exact } from "../types.ts";
import { isComplete, MICROSECONDS_PER_SECOND, SECONDS_PER_DAY } from "./calendar.ts";
import { twoDigits } from "./formatting.ts";
import {
  dateOf,
  microsecondsOf,
  stampFromSeconds,
  stampToSeconds,
  wholePart,
  withFraction,
} from "./packing.ts";
import { parseOffset } from "./parsing.ts";
import { parsePosixZone } from "./posix_zone.ts";

/** TIMESTAMP runs from one second after the epoch to 2106-02-07 06:28:15 UTC. */
export const LAST_TIMESTAMP_SECOND = 2 ** 32 - 1;

function fixedZone(name: string, offset: number): TimeZone {
  return { name, fixedOffset: offset, offsetAt: (): number => offset };
}

export const UTC: TimeZone = fixedZone("+00:00", 0);

/** A zone of the IANA database, which the runtime carries. */
class NamedZone implements TimeZone {
  readonly fixedOffset = undefined;
  /** Offsets at the start of each day asked about: a lookup in the runtime takes microseconds. */
  private readonly dailyOffsets = new Map<number, number>();

  constructor(readonly name: string, private readonly rules: ZoneRules) {}

  offsetAt(epochSeconds: number): number {
    const day = Math.floor(epochSeconds / SECONDS_PER_DAY);
    const offset = this.offsetOnDay(day);
    return offset === this.offsetOnDay(day + 1)
      ? offset
      : this.rules.offsetAt(Math.floor(epochSeconds));
  }

  private offsetOnDay(day: number): number {
    let offset = this.dailyOffsets.get(day);
    if (offset === undefined) {
      if (this.dailyOffsets.size >= MAX_REMEMBERED_DAYS) this.dailyOffsets.clear();
      offset = this.rules.offsetAt(day * SECONDS_PER_DAY);
      this.dailyOffsets.set(day, offset);
    }
    return offset;
  }
}

const MAX_REMEMBERED_DAYS = 50_000;

function namedZone(rules: ZoneRules, name: string = rules.identifier): TimeZone {
  return rules.everChanges ? new NamedZone(name, rules) : fixedZone(name, rules.offsetAt(0));
}

function findNamedZone(identifier: string, name?: string): TimeZone | undefined {
  const rules = findZoneRules(identifier);
  return rules && namedZone(rules, name);
}

export interface HostZone {
  readonly zone: TimeZone;
  /** What `system_time_zone` shows. */
  readonly identifier: string;
  /** The value of TZ, if it means nothing to us. */
  readonly unknown?: string;
}

/** `setting` is the variable TZ, which the runtime understands only in part. */
export function readHostZone(setting: string | undefined): HostZone {
  if (setting !== undefined) {
    const identifier = setting.replace(/^:?(.*zoneinfo\/)?(posix\/)?/, "") || "UTC";
    const zone = findNamedZone(identifier, "SYSTEM") ?? parsePosixZone(identifier, "SYSTEM");
    if (zone !== undefined) return { zone, identifier };
  }
  const unknown = setting?.endsWith("/etc/localtime") ? undefined : setting;
  const rules = localZoneRules();
  return { zone: namedZone(rules, "SYSTEM"), identifier: rules.identifier, unknown };
}

let knownHostZone: HostZone | undefined;

export function hostZone(): HostZone {
  return knownHostZone ??= readHostZone(environmentVariable("TZ"));
}

export function systemTimeZone(): TimeZone {
  return hostZone().zone;
}

/** Only zones that exist are kept, and there are few of them. */
const knownZones = new Map<string, TimeZone>();

/** Finds `SYSTEM`, an offset such as `+05:30`, or a name such as `Europe/Helsinki`. */
export function findTimeZone(name: string): TimeZone | undefined {
  const key = name.toUpperCase();
  let zone = knownZones.get(key);
  if (zone === undefined) {
    zone = loadTimeZone(key);
    if (zone !== undefined) knownZones.set(key, zone);
  }
  return zone;
}

function loadTimeZone(name: string): TimeZone | undefined {
  if (name === "SYSTEM") return systemTimeZone();
  const offset = parseOffset(name);
  if (offset !== undefined) {
    const minutes = Math.abs(offset) / 60;
    const clock = `${twoDigits(Math.trunc(minutes / 60))}:${twoDigits(minutes % 60)}`;
    return fixedZone((offset < 0 ? "-" : "+") + clock, offset);
  }
  return /^[A-Z][\w/+-]*$/.test(name) ? findNamedZone(name) : undefined;
}

/**
 * The instant at which a zone's clocks show `stamp`. A time that they show twice is the earlier
 * one, and a time that they skip is the moment of the change.
 */
export function stampToEpoch(stamp: number, zone: TimeZone): number {
  const local = stampToSeconds(stamp);
  if (zone.fixedOffset !== undefined) return local - zone.fixedOffset;
  const before = zone.offsetAt(local - SECONDS_PER_DAY);
  if (zone.offsetAt(local - before) === before) return local - before;
  const after = zone.offsetAt(local + SECONDS_PER_DAY);
  if (zone.offsetAt(local - after) === after) return local - after;
  let early = local - after;
  let late = local - before;
  while (late - early > 1) {
    const middle = Math.floor((early + late) / 2);
    if (zone.offsetAt(middle) === before) early = middle;
    else late = middle;
  }
  return late;
}

/** What a zone's clocks show at an instant; zero outside the years 0 to 9999. */
export function stampFromEpoch(epochSeconds: number, zone: TimeZone): number {
  return stampFromSeconds(epochSeconds + zone.offsetAt(epochSeconds)) ?? 0;
}

export function datetimeFromEpoch(microseconds: number, scale: number, zone: TimeZone): Exact {
  const seconds = Math.floor(microseconds / MICROSECONDS_PER_SECOND);
  const fraction = microseconds - seconds * MICROSECONDS_PER_SECOND;
  return withFraction(stampFromEpoch(seconds, zone), fraction, scale);
}

/** Moves a datetime between zones. One without a month or a day, such as zero, stays as it is. */
export function changeZone(value: Exact, scale: number, from: TimeZone, to: TimeZone): Exact {
  if (from.fixedOffset !== undefined && from.fixedOffset === to.fixedOffset) return value;
  const stamp = wholePart(value, scale);
  if (!isComplete(dateOf(stamp))) return value;
  const moved = stampFromEpoch(stampToEpoch(stamp, from), to);
  return moved === 0 ? value : withFraction(moved, microsecondsOf(value, scale), scale);
}

export function toUtc(value: Exact, scale: number, zone: TimeZone): Exact {
  return changeZone(value, scale, zone, UTC);
}

export function fromUtc(value: Exact, scale: number, zone: TimeZone): Exact {
  return changeZone(value, scale, UTC, zone);
}
