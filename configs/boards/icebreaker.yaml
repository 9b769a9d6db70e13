# The iCEBreaker, with an iCE40 UP5K.
version: 1
part: up5k
package: sg48
clock: { pin: 35, mhz: 12 }
link: { rx: 6, tx: 9, baud: 3000000, port: /dev/ttyUSB1 }
programmer: { board: ice40_generic, memory: flash }
