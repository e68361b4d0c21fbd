- id: railspec-check
  name: railspec check
  description: Check each railway that reads a changed spec or table.
  entry: railspec check --affected
  language: python
  files: (?i)\.(rail|csv|tsv|txt|xlsx)$
  require_serial: true

- id: railspec-fmt
  name: railspec fmt
  description: Format the changed .rail files.
  entry: railspec fmt
  language: python
  files: (?i)\.rail$
  require_serial: true
