// The numbers of TIFF 6.0 (sections 2 and 8) and of Exif 3.0 (section 4.6), by their names there.

/** The tags that we act on. */
export const TAG = {
  GPSVersionID: 0,
  InteroperabilityIndex: 1,
  NewSubfileType: 254,
  ImageWidth: 256,
  ImageLength: 257,
  BitsPerSample: 258,
  Compression: 259,
  PhotometricInterpretation: 262,
  FillOrder: 266,
  DocumentName: 269,
  ImageDescription: 270,
  Make: 271,
  Model: 272,
  StripOffsets: 273,
  Orientation: 274,
  SamplesPerPixel: 277,
  RowsPerStrip: 278,
  StripByteCounts: 279,
  XResolution: 282,
  YResolution: 283,
  PlanarConfiguration: 284,
  T4Options: 292,
  T6Options: 293,
  ResolutionUnit: 296,
  Software: 305,
  DateTime: 306,
  Artist: 315,
  HostComputer: 316,
  Predictor: 317,
  WhitePoint: 318,
  PrimaryChromaticities: 319,
  ColorMap: 320,
  TileWidth: 322,
  TileLength: 323,
  TileOffsets: 324,
  TileByteCounts: 325,
  SubIFDs: 330,
  InkSet: 332,
  ExtraSamples: 338,
  SampleFormat: 339,
  SMinSampleValue: 340,
  SMaxSampleValue: 341,
  JPEGTables: 347,
  JPEGProc: 512,
  /** Where the thumbnail starts. */
  JPEGInterchangeFormat: 513,
  JPEGInterchangeFormatLength: 514,
  YCbCrSubSampling: 530,
  YCbCrPositioning: 531,
  ReferenceBlackWhite: 532,
  XMP: 700,
  Rating: 18246,
  CFAPattern: 33422,
  Copyright: 33432,
  IPTC: 33723,
  ImageResources: 34377,
  ExifIFD: 34665,
  InterColorProfile: 34675,
  GPSInfoIFD: 34853,
  SensitivityType: 34864,
  ExifVersion: 36864,
  DateTimeOriginal: 36867,
  OffsetTime: 36880,
  OffsetTimeOriginal: 36881,
  ComponentsConfiguration: 37121,
  SubjectArea: 37396,
  MakerNote: 37500,
  UserComment: 37510,
  XPTitle: 40091,
  XPComment: 40092,
  XPAuthor: 40093,
  XPKeywords: 40094,
  XPSubject: 40095,
  FlashpixVersion: 40960,
  ColorSpace: 40961,
  PixelXDimension: 40962,
  PixelYDimension: 40963,
  InteroperabilityIFD: 40965,
  FocalPlaneXResolution: 41486,
  FocalPlaneYResolution: 41487,
  SubjectLocation: 41492,
  LensSpecification: 42034,
  LensModel: 42036,
  DNGVersion: 50706,
} as const;

/** Field types. Those from IFD to IFD8 hold offsets, or are BigTIFF's. */
// deno-fmt-ignore
export const TYPE = {
  BYTE: 1, ASCII: 2, SHORT: 3, LONG: 4, RATIONAL: 5, SBYTE: 6, UNDEFINED: 7, SSHORT: 8, SLONG: 9,
  SRATIONAL: 10, FLOAT: 11, DOUBLE: 12, IFD: 13, LONG8: 16, SLONG8: 17, IFD8: 18, UTF8: 129,
} as const;

const TYPES_BY_SIZE = {
  1: [TYPE.BYTE, TYPE.ASCII, TYPE.SBYTE, TYPE.UNDEFINED, TYPE.UTF8],
  2: [TYPE.SHORT, TYPE.SSHORT],
  4: [TYPE.LONG, TYPE.SLONG, TYPE.FLOAT, TYPE.IFD],
  8: [TYPE.RATIONAL, TYPE.SRATIONAL, TYPE.DOUBLE, TYPE.LONG8, TYPE.SLONG8, TYPE.IFD8],
};

/** Bytes per value, by type. */
export const TYPE_SIZES: Readonly<Record<number, number>> = Object.fromEntries(
  Object.entries(TYPES_BY_SIZE).flatMap(([size, types]) =>
    types.map((type) => [type, Number(size)])
  ),
);

/** Values of ResolutionUnit. */
export const UNIT = { NONE: 1, INCH: 2, CENTIMETER: 3 } as const;

/** Values of ColorSpace. */
export const COLOUR_SPACE = { SRGB: 1, UNCALIBRATED: 0xffff } as const;
