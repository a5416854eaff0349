/** Sorts the settings that are no flags of `serve`: into variables, those without effect, and errors. */
import { CR_BAD_ASSIGNMENT } from "../../src/errors/commands.ts";
import { ER_NOT_SUPPORTED_YET } from "../../src/errors/general.ts";
import { ER_READ_ONLY_VARIABLE } from "../../src/errors/session.ts";
import { isError, type SqlError } from "../../src/errors/sql_error.ts";
import { CR_OPTIONS_WITHOUT_EFFECT } from "../../src/errors/start.ts";
import { findVariable, VariableValues } from "../../src/variables/mod.ts";
import { UsageError } from "../cli/exit.ts";
import { checkSetting, passedOver, type Setting, writtenForm } from "../cli/setting.ts";
import { verdictOn } from "./mysqld_options.ts";

export function isServerSetting(name: string): boolean {
  const known = findVariable(name.replace(/^maximum_/, "")) ?? verdictOn(name.toLowerCase());
  return known !== undefined;
}

function keyOf({ name }: Setting): string {
  return name.toLowerCase().replaceAll("-", "_");
}

/** What `-O name=value` stands for. */
export function assignedBy(setting: Setting): Setting {
  const [name, ...value] = (setting.value ?? "").split("=");
  if (value.length === 0) throw new UsageError(CR_BAD_ASSIGNMENT({ value: setting.value ?? "" }));
  return { ...setting, name: name.trim(), value: value.join("=").trim() };
}

function unsupported(setting: Setting): SqlError {
  return ER_NOT_SUPPORTED_YET({ feature: `--${writtenForm(setting)}` });
}

/** Throws if the variable cannot start with this value. */
export function checkValue(setting: Setting): void {
  try {
    VariableValues.global(new Map([[keyOf(setting), setting.value ?? "ON"]]));
  } catch (error) {
    throw isError(error, ER_READ_ONLY_VARIABLE) ? unsupported(setting) : error;
  }
}

/** Only the last word on each counts, and so only that is checked. */
export function variablesOf(
  settings: readonly Setting[],
  warnings: SqlError[],
): Map<string, string> {
  const variables = new Map<string, string>();
  const withoutEffect: string[] = [];
  for (const [key, setting] of new Map(settings.map((setting) => [keyOf(setting), setting]))) {
    const { name, value = "ON" } = setting;
    const variable = findVariable(key);
    const isSettable = variable !== undefined && variable.setBy !== "nobody";
    const verdict = isSettable ? undefined : verdictOn(key, value);
    checkSetting(setting, warnings, () => {
      if (verdict === "refused") throw unsupported(setting);
      if (verdict === "tolerated") warnings.push(passedOver(setting, unsupported(setting)));
      else if (verdict === "harmless") withoutEffect.push(name);
      else {
        checkValue(setting);
        variables.set(key, value);
        // One with `honours` has a warning of its own, for the values that would matter.
        if (variable?.isOnlyRemembered && !variable.honours) withoutEffect.push(name);
      }
    });
  }
  const names = withoutEffect.join(", ");
  if (names !== "") warnings.push(CR_OPTIONS_WITHOUT_EFFECT({ names }));
  return variables;
}
