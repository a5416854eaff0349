/** The IANA time zones that the runtime carries: through `Temporal` where it has that, else `Intl`. */

export interface ZoneRules {
  /** Spelt as the database does. */
  readonly identifier: string;
  readonly everChanges: boolean;
  /** In seconds east of Greenwich. */
  offsetAt(epochSeconds: number): number;
}

const HAS_TEMPORAL = typeof Temporal !== "undefined";
const WITHOUT_CHANGES = /^(UTC|GMT|Etc\/.*)$/;
/** Saves the tens of milliseconds in which `Intl` loads its locales. */
const UTC_RULES: ZoneRules = { identifier: "UTC", everChanges: false, offsetAt: () => 0 };

function rulesByTemporal(identifier: string): ZoneRules {
  const at = (epochSeconds: number): Temporal.ZonedDateTime =>
    Temporal.Instant.fromEpochMilliseconds(epochSeconds * 1000).toZonedDateTimeISO(identifier);
  const origin = at(0);
  const change = origin.getTimeZoneTransition("next") ?? origin.getTimeZoneTransition("previous");
  return {
    identifier: origin.timeZoneId,
    everChanges: change !== null,
    offsetAt: (epochSeconds) => at(epochSeconds).offsetNanoseconds / 1e9,
  };
}

function rulesByIntl(identifier: string): ZoneRules {
  if (identifier === UTC_RULES.identifier) return UTC_RULES;
  const format = new Intl.DateTimeFormat("en", {
    timeZone: identifier,
    timeZoneName: "longOffset",
  });
  const offsetAt = (epochSeconds: number): number => {
    const [, sign, clock = "0"] = /GMT(.)?(.+)?$/.exec(format.format(epochSeconds * 1000)) ?? [];
    const [hours, minutes = 0, seconds = 0] = clock.split(":").map(Number);
    const offset = 3600 * hours + 60 * minutes + seconds;
    return sign === "+" ? offset : 0 - offset;
  };
  const { timeZone } = format.resolvedOptions();
  const everChanges = !WITHOUT_CHANGES.test(timeZone);
  if (timeZone.toUpperCase() === identifier.toUpperCase()) {
    return { identifier: timeZone, everChanges, offsetAt };
  }
  // `Intl` answers with a zone's older name, such as Asia/Calcutta, which nobody asked for.
  const spelt = identifier.toLowerCase().replace(
    /(?<![a-z])[a-z]/g,
    (letter) => letter.toUpperCase(),
  );
  return { identifier: identifier.includes("/") ? spelt : identifier, everChanges, offsetAt };
}

export function findZoneRules(identifier: string): ZoneRules | undefined {
  try {
    return HAS_TEMPORAL ? rulesByTemporal(identifier) : rulesByIntl(identifier);
  } catch (error) {
    if ((error as Error).name === "RangeError") return undefined;
    throw error;
  }
}

/** The zone of the machine itself. */
export function localZoneRules(): ZoneRules {
  const identifier = HAS_TEMPORAL
    ? Temporal.Now.timeZoneId()
    : new Intl.DateTimeFormat().resolvedOptions().timeZone;
  return findZoneRules(identifier ?? "UTC") ?? UTC_RULES;
}
