- id: scm-check
  name: scm check
  description: Find the mistakes in every spec and its data.
  # Changing or deleting a table or an imported file can break a spec that did not change, and
  # pre-commit matches no deleted file.
  entry: scm check
  args: ["."]
  pass_filenames: false
  always_run: true
  language: python
- id: scm-fmt
  name: scm fmt
  description: Lay specs out in the one canonical way.
  entry: scm fmt
  files: \.scm$
  language: python
