// What a gain map's levels mean (ISO 21496-1). Each is a number of stops:
// HDR + alternateOffset = (ordinary + baseOffset) * 2 ** (min + (max - min) * level ** (1 / gamma)).

/** The numbers of one colour channel. */
export interface GainChannel {
  min: number;
  max: number;
  gamma: number;
  baseOffset: number;
  alternateOffset: number;
}

/** The numbers of a map. */
export interface GainParameters {
  /** One for all colours, or three. */
  channels: GainChannel[];
  /** The stops that a screen has above white when the map starts to apply, and when all of it does. */
  baseHeadroom: number;
  alternateHeadroom: number;
  /** Whether the gains apply in the ordinary picture's colour space, or in that of the map's profile. */
  usesBaseColourSpace: boolean;
}

/** The parameters of a map that goes evenly from no gain to so many stops. */
export function gainParameters(stops: number, offset: number): GainParameters {
  return {
    channels: [{ min: 0, max: stops, gamma: 1, baseOffset: offset, alternateOffset: offset }],
    baseHeadroom: 0,
    alternateHeadroom: stops,
    usesBaseColourSpace: true,
  };
}

/** A channel's numbers in the standard's order, each with its name in XMP and its default there. */
export const CHANNEL_FIELDS: [keyof GainChannel, name: string, usual: number][] = [
  ["min", "GainMapMin", 0],
  ["max", "GainMapMax", NaN],
  ["gamma", "Gamma", 1],
  ["baseOffset", "OffsetSDR", 1 / 64],
  ["alternateOffset", "OffsetHDR", 1 / 64],
];

/** The flags of the binary form. Only drafts of the standard had the last two. */
export const GAIN_FLAG = {
  MULTICHANNEL: 0x80,
  BASE_COLOUR_SPACE: 0x40,
  COMMON_DENOMINATOR: 8,
  BACKWARD: 4,
};
