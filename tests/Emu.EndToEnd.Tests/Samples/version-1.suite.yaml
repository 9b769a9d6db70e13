version: 1
design: version-1.design.yaml
tests:
  - { name: short, cycles: 110, seeds: 1..2 }
  - { name: wrong, cycles: 110, fail_pattern: "105 " }
