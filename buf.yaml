version: v2
modules:
  - path: proto
lint:
  use: [STANDARD, COMMENTS]
  # Google's names and layout are not ours to change.
  ignore: [proto/google]
breaking:
  use: [FILE]
