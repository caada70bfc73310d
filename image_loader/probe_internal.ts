// All that the crawler may use of this module. None of it is public.
export { hasImageHeader, possibleSizes } from "./measure.ts";
