// What the crawler may use of this module, beside `mod.ts`. None of it is public.
export { importCookies } from "./deps.ts";
