- id: railspec-check
  name: railspec check
  description: Check each railway that reads a changed file.
  entry: railspec check --affected
  language: python
  require_serial: true

- id: railspec-fmt
  name: railspec fmt
  description: Format the changed .rail files.
  entry: railspec fmt
  language: python
  files: (?i)\.rail$
  require_serial: true
