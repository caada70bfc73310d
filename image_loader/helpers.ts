// How a job gets help from a pool's idle threads.

/** Work that another thread can help with, through shared memory. */
export interface SharedWork {
  control: Int32Array;
  slots: Uint8Array[];
}

/** A picture whose tiles several threads decode. */
export interface TileWork extends SharedWork {
  file: Uint8Array;
}

/** Other threads, which may help with a picture. */
export interface Helpers {
  areIdle(): boolean;
  /** Asks those that are idle to take part. None may come. */
  offer(work: SharedWork): void;
}
