/** FORMAT, which writes a number for people to read. */
import { ER_UNKNOWN_LOCALE } from "../../errors/text.ts";
import { displayLength } from "../../values/conversion/mod.ts";
import { doubleToExact, roundHalfEven } from "../../values/double.ts";
import { formatDecimal, rescale } from "../../values/exact.ts";
import {
  DOUBLE,
  type Exact,
  isInteger,
  MAX_DECIMAL_SCALE,
  nullable,
  type SqlType,
  stringType,
} from "../../values/types.ts";
import { type Call, defineFunctions, type FunctionContext, type Signature } from "../definition.ts";
import { ANY_TEXT, integerParameter } from "./signatures.ts";

interface NumberStyle {
  readonly separator: string;
  readonly point: string;
  /** Matches the places in the whole part that take a separator. */
  readonly gaps: RegExp;
  readonly locales: string;
}

const DIGITS_OF_LARGEST_DOUBLE = 309;

const THOUSANDS = /\B(?=(?:\d{3})+$)/g;
const LAKHS = /\B(?=(?:\d{2})*\d{3}$)/g;

/** The first is for locales that we do not know. */
const STYLES: readonly NumberStyle[] = [
  {
    separator: ",",
    point: ".",
    gaps: THOUSANDS,
    locales: `ar_AE ar_BH ar_DZ ar_EG ar_IN ar_IQ ar_JO ar_KW ar_LB ar_LY ar_MA ar_OM ar_QA ar_SD
      ar_SY ar_TN ar_YE en_AU en_CA en_GB en_NZ en_PH en_US en_ZA en_ZW es_DO es_GT es_HN es_MX
      es_NI es_PA es_PE es_PR es_SV es_US gu_IN he_IL hi_IN ja_JP ko_KR ms_MY th_TH ur_PK zh_CN
      zh_HK zh_TW`,
  },
  {
    separator: ".",
    point: ",",
    gaps: THOUSANDS,
    locales: `be_BY da_DK de_BE de_DE de_LU es_AR es_BO es_CL es_CO es_EC es_ES es_PY es_UY es_VE
      fo_FO hu_HU id_ID is_IS lt_LT mn_MN nb_NO no_NO ro_RO ru_UA sq_AL tr_TR uk_UA vi_VN`,
  },
  {
    separator: "",
    point: ",",
    gaps: THOUSANDS,
    locales: `ca_ES de_AT el_GR eu_ES fr_BE fr_CA fr_CH fr_FR fr_LU gl_ES hr_HR it_IT nl_BE nl_NL
      pl_PL pt_BR pt_PT sl_SI`,
  },
  {
    separator: " ",
    point: ",",
    gaps: THOUSANDS,
    locales: "bg_BG cs_CZ es_CR et_EE fi_FI ka_GE lv_LV mk_MK ru_RU sk_SK sv_FI sv_SE",
  },
  { separator: "", point: ".", gaps: THOUSANDS, locales: "ar_SA sr_RS" },
  { separator: "'", point: ".", gaps: THOUSANDS, locales: "de_CH" },
  { separator: "'", point: ",", gaps: THOUSANDS, locales: "it_CH rm_CH" },
  { separator: ",", point: ".", gaps: LAKHS, locales: "en_IN ta_IN te_IN" },
];

function styleOf(context: FunctionContext, locale: string | null): NumberStyle {
  const [, language, country] = /^([a-z]{2})_([a-z]{2})$/i.exec(locale ?? "") ?? [];
  const name = language && `${language.toLowerCase()}_${country.toUpperCase()}`;
  const style = name && STYLES.find(({ locales }: NumberStyle) => locales.includes(name));
  if (!style) context.note(ER_UNKNOWN_LOCALE({ name: locale ?? "NULL" }), "Warning");
  return style || STYLES[0];
}

function scaleDouble(value: number, scale: number): Exact {
  const scaled = value * 10 ** scale;
  return Math.abs(scaled) < 1e15 ? roundHalfEven(scaled) + 0 : doubleToExact(value, scale);
}

function resolveFormat({ types, collation }: Call): Signature {
  const isExact = isInteger(types[0]) || types[0].kind === "decimal";
  const type: SqlType = isExact ? types[0] : DOUBLE;
  function evaluate(
    context: FunctionContext,
    value: Exact | null,
    places: Exact | null,
    locale?: string | null,
  ): string | null {
    if (value === null || places === null) return null;
    const { separator, point, gaps } = locale === undefined ? STYLES[0] : styleOf(context, locale);
    const scale = Math.min(Math.max(Number(places), 0), MAX_DECIMAL_SCALE);
    const scaled = isExact ? rescale(value, type.scale, scale) : scaleDouble(Number(value), scale);
    const [whole, fraction] = formatDecimal(scaled, scale).split(".");
    // A double keeps its sign even where it is rounded to zero.
    const lostSign = !isExact && scaled === 0 && (value < 0 || Object.is(value, -0)) ? "-" : "";
    return lostSign + whole.replace(gaps, separator) + (scale > 0 ? point + fraction : "");
  }
  const wholeDigits = isExact ? displayLength(type) : DIGITS_OF_LARGEST_DOUBLE;
  return {
    parameters: [type, integerParameter(types[1]), ANY_TEXT],
    returns: nullable(stringType(Math.ceil(1.5 * wholeDigits) + MAX_DECIMAL_SCALE + 2, collation)),
    takesContext: true,
    takesNulls: true,
    evaluate,
  };
}

export const FORMAT_FUNCTIONS = defineFunctions({
  FORMAT: { arity: [2, 3], seesHiddenDigits: true, resolve: resolveFormat },
});
