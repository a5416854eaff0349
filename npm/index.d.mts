// @ts-types="./index.d.cts"
export * from "./index.cjs";
// @ts-types="./index.d.cts"
export { default } from "./index.cjs";
