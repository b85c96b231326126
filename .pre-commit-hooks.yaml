- id: blastnet-check
  name: blastnet check
  description: Compute each changed network and judge it against its requirements.
  entry: blastnet check
  language: python
  require_serial: true
  files: (^|/)networks/.*\.ya?ml$
- id: blastnet-validate
  name: blastnet validate
  description: Check the form and topology of each changed network, with no solving.
  entry: blastnet validate
  language: python
  require_serial: true
  files: (^|/)networks/.*\.ya?ml$
