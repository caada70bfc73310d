// The numbers of TIFF 6.0 (sections 2 and 8) and of Exif 3.0 (section 4.6), by their names there.

/** The tags that we act on. */
export const TAG = {
  NewSubfileType: 254,
  PhotometricInterpretation: 262,
  DocumentName: 269,
  ImageDescription: 270,
  Make: 271,
  Model: 272,
  Orientation: 274,
  XResolution: 282,
  YResolution: 283,
  ResolutionUnit: 296,
  Software: 305,
  DateTime: 306,
  Artist: 315,
  HostComputer: 316,
  SubIFDs: 330,
  SampleFormat: 339,
  /** Where the thumbnail starts. */
  JPEGInterchangeFormat: 513,
  JPEGInterchangeFormatLength: 514,
  Rating: 18246,
  Copyright: 33432,
  ExifIFD: 34665,
  GPSInfoIFD: 34853,
  MakerNote: 37500,
  XPTitle: 40091,
  XPComment: 40092,
  XPAuthor: 40093,
  XPKeywords: 40094,
  XPSubject: 40095,
  ColorSpace: 40961,
  PixelXDimension: 40962,
  PixelYDimension: 40963,
  InteroperabilityIFD: 40965,
  DNGVersion: 50706,
} as const;

/** Field types. Those after DOUBLE hold offsets, or are BigTIFF's. */
export const TYPE = { SHORT: 3, LONG: 4, RATIONAL: 5, DOUBLE: 12 } as const;

/** Bytes per value, by type. */
export const TYPE_SIZES: readonly number[] = [
  0,
  1,
  1,
  2,
  4,
  8,
  1,
  1,
  2,
  4,
  8,
  4,
  8,
  4,
  0,
  0,
  8,
  8,
  8,
];

/** Values of ResolutionUnit. */
export const UNIT = { NONE: 1, INCH: 2, CENTIMETER: 3 } as const;

/** The value of ColorSpace for sRGB. */
export const SRGB = 1;
