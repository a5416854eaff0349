import mysql from "mysql2/promise";
import { open } from "vaquita";
import * as vitest from "vitest";
import pets from "./pets.cjs";

const { vi } = vitest;
pets({ ...vitest, open, mysql, fakeTimers: () => vi.useFakeTimers() && vi.useRealTimers });
