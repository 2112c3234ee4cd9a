- id: bseries-order
  name: bseries order
  description: Checks the claims of method files, and names the wrong coefficient.
  entry: bseries order --only-methods
  language: python
  types_or: [yaml, json]
  require_serial: true
