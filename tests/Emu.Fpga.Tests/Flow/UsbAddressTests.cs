using Emu.Fpga.Boards;
using Emu.Testing;

namespace Emu.Fpga.Tests.Flow;

public sealed class UsbAddressTests
{
    [Fact]
    public void A_port_is_traced_to_its_own_device_and_not_to_the_hub()
    {
        using var folder = new ScratchFolder();
        folder.Write("devices/usb3/busnum", "3\n");
        folder.Write("devices/usb3/devnum", "1\n");
        folder.Write("devices/usb3/3-2/busnum", "3\n");
        folder.Write("devices/usb3/3-2/devnum", "17\n");
        folder.Write("devices/usb3/3-2/3-2:1.1/ttyUSB3/tty/ttyUSB3/dev", "188:3\n");
        Directory.CreateDirectory(folder["class/tty"]);
        Directory.CreateSymbolicLink(folder["class/tty/ttyUSB3"], "../../devices/usb3/3-2/3-2:1.1/ttyUSB3/tty/ttyUSB3");
        File.CreateSymbolicLink(folder["by-id"], folder.Write("dev/ttyUSB3", ""));

        Assert.Equal("3:17", UsbAddress.Of(folder["by-id"], folder["class/tty"]));
        Assert.Null(UsbAddress.Of(folder.Write("dev/ttyS0", ""), folder["class/tty"]));
    }
}
