# A core and a device that talk about every 2,000 cycles.
file_lists: [../hardware/chat.f]
top: chat
parameters: { FIRMWARE: '"../hardware/firmware/images/chat.hex"' }
reset: rst=1:4
