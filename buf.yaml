version: v2
modules:
  - path: protocol
lint:
  use:
    - STANDARD
breaking:
  use:
    - FILE
