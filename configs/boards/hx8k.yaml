# Lattice's iCE40-HX8K breakout board, with its jumpers set for flash, as they are shipped.
version: 1
part: hx8k
package: ct256
clock: { pin: J3, mhz: 12 }
link: { rx: B10, tx: B12, baud: 3000000, port: /dev/ttyUSB1 }
programmer: { board: ice40_generic, memory: flash }
