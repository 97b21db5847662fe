- id: geoschema-validate
  name: Validate Evo variograms
  description: Check variogram objects and their blobs. Other JSON and zip files are passed over.
  entry: geoschema validate --skip-others --staged
  language: python
  files: (?i)\.(json|zip)$
  # A commit that only deletes a blob names no file.
  always_run: true
  require_serial: true
