interface OnePrice {
  /** A file from the server, following its job if it needs one. `json`, if given, is posted. */
  fetchFile(path: string, json?: object, onProgress?: (text: string) => void): Promise<Blob>;
}
