# Any file may be a source or a referenced schema, so both hooks run on every commit.
- id: xdmconv-build
  name: xdmconv build
  description: Write the outputs of the xdmconv jobs again.
  entry: xdmconv build
  language: python
  pass_filenames: false
  always_run: true

- id: xdmconv-check
  name: xdmconv build --check
  description: Fail with a diff if an output of an xdmconv job is stale or missing.
  entry: xdmconv build --check
  language: python
  pass_filenames: false
  always_run: true
