/** What taking the location out of some metadata came across. */
export interface Findings {
  /** Whether there were coordinates, or a field for a place's name. */
  hadPlace: boolean;
  /** The prefixes of the XMP properties that are not known to be harmless. */
  unknownXmp: Set<string>;
  hadUnknownTags: boolean;
  hadMachineText: boolean;
  hadMakerNote: boolean;
  hadUnreadableXmp: boolean;
}
