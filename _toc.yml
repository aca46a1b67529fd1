format: jb-book
root: book/index
parts:
  - caption: Results
    chapters:
      - file: book/findings
      - file: book/gallery
  - caption: Use the package
    chapters:
      - file: book/rerun
      - file: book/bibliography
