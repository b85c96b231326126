- id: blastnet-check
  name: blastnet check
  description: Compute and judge each network that changed, or that reads a table or a file that changed.
  entry: blastnet check --changed
  language: python
  require_serial: true
  files: (?i)\.(ya?ml|csv|tsv|txt|xlsx|xlsm|xls|ods|spf)$
- id: blastnet-validate
  name: blastnet validate
  description: Check the form and topology of the same networks, with no solving.
  entry: blastnet validate --changed
  language: python
  require_serial: true
  files: (?i)\.(ya?ml|csv|tsv|txt|xlsx|xlsm|xls|ods|spf)$
