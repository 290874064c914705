# The section of a long round rod that starts at 1 and cools in air at 0, with Biot number 2.
domain: disk
nodes: {count: 1500}
source: 0
boundary:
  - {robin: {a: 2, b: 1, value: 0}}
time: {end: 0.2, step: 0.002, initial: 1, frames: 11}
