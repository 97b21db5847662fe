- id: geoschema-validate
  name: Validate Evo variograms
  description: Check variogram objects and their blobs. Other JSON and zip files are passed over.
  entry: geoschema validate --skip-others
  language: python
  files: \.(json|zip)$
