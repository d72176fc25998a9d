// What lies around the chip: the monitor's amplifier, an SD card, and an ear for the radio.
using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using Antmicro.Renode.Core;
using Antmicro.Renode.Peripherals.Wireless;

namespace Antmicro.Renode.Peripherals.Latido
{
    public class Bench : Peripheral
    {
        public Bench(IMachine machine, Pins pins, Adc adc, BusMaster bus, NRF52840_Radio radio) : base(machine)
        {
            (this.pins, this.adc, this.bus) = (pins, adc, bus);
            radio.FrameSent += (_, frame) => lastFrame = frame;
        }

        public string TakeFrame()
        {
            var hex = Convert.ToHexString(lastFrame);
            lastFrame = new byte[0];
            return hex;
        }

        // Plays millivolts, as 32-bit floats at 1 kHz, through the gain that the MAX5389 sets.
        public void PlayToMonitor(string path)
        {
            var (bytes, wiper) = (File.ReadAllBytes(path), 128);
            pins.Changed += (pin, isHigh) =>
            {
                if(pin == Step && !isHigh && !pins.IsHigh(Select))
                    wiper = Math.Clamp(wiper + (pins.IsHigh(Direction) ? -1 : 1), 0, 255);
            };
            adc.Inputs[1] = () =>
            {
                var at = (int)machine.ElapsedVirtualTime.TimeElapsed.TotalMilliseconds % (bytes.Length / 4);
                return 0.9 + BitConverter.ToSingle(bytes, 4 * at) / 1000 * Gains[Array.FindIndex(Wipers, each => each <= wiper)];
            };
        }

        public void InsertCard(string path)
        {
            var card = new SdCard(path);
            bus.Exchange = value => pins.IsHigh(CardSelect) ? (byte)0xFF : card.Exchange(value);
        }

        private const int Select = 33, Direction = 34, Step = 26, CardSelect = 44;
        private static readonly int[] Wipers = { 255, 149, 94, 62, 42, 29, 20, 14, 10, 7, 5, 3, 2, 1, 0 };
        private static readonly double[] Gains =
            { 25.9, 34.8, 47.3, 64.2, 87.1, 117.4, 158.8, 211.0, 273.2, 353.3, 441.2, 590.4, 712.2, 899.1, 1222.3 };
        private readonly Pins pins;
        private readonly Adc adc;
        private readonly BusMaster bus;
        private byte[] lastFrame = new byte[0];
    }

    // An SDHC card in SPI mode, which reads and writes single blocks and is never busy.
    public class SdCard
    {
        public SdCard(string path) { file = new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.ReadWrite, 0); }

        public byte Exchange(byte value)
        {
            if(answer.TryDequeue(out var next)) return next;
            if(heard.Count > 0 || value != 0xFF) heard.Add(value);
            if(heard.Count == 0 || heard.Count < (heard[0] == DataToken ? 515 : 6)) return 0xFF;
            answer = new Queue<byte>(heard[0] == DataToken ? Store() : Obey());
            heard.Clear();
            return 0xFF;
        }

        private IEnumerable<byte> Store()
        {
            file.Write(heard.ToArray(), 1, 512);
            return new byte[] { 0x05 };
        }

        private IEnumerable<byte> Obey()
        {
            var (command, argument) = (heard[0] & 0x3F, heard.GetRange(1, 4).Aggregate(0L, (sum, each) => sum << 8 | each));
            isIdle = command == 0 || isIdle && command != 41;
            var status = new[] { (byte)(isIdle ? 1 : 0) };
            if(command == 17 || command == 24) file.Position = 512 * argument;
            switch(command)
            {
                case 8: return status.Concat(new byte[] { 0, 0, 1, 0xAA });
                case 9:
                    var size = file.Length / (512 * 1024) - 1;
                    var csd = new byte[] { 0x40, 0x0E, 0, 0x32, 0x5B, 0x59, 0, 0, (byte)(size >> 8), (byte)size, 0x7F, 0x80, 0x0A, 0x40, 0 };
                    return status.Concat(Data(csd.Append((byte)(Crc(csd, Crc7) >> 8 | 1)).ToArray()));
                case 13: return status.Append((byte)0);
                case 17:
                    var block = new byte[512];
                    file.ReadExactly(block);
                    return status.Concat(Data(block));
                case 58: return status.Concat(new byte[] { 0xC0, 0xFF, 0x80, 0 });
                default: return status;
            }
        }

        private static IEnumerable<byte> Data(byte[] bytes)
        {
            var crc = Crc(bytes, Crc16);
            return bytes.Prepend(DataToken).Append((byte)(crc >> 8)).Append((byte)crc);
        }

        // A CRC of fewer than 16 bits lies in the top ones.
        private static int Crc(byte[] bytes, int polynomial)
        {
            var crc = 0;
            foreach(var each in bytes)
            {
                crc ^= each << 8;
                for(var bit = 0; bit < 8; bit++) crc = (crc << 1 ^ (crc >> 15 & 1) * polynomial) & 0xFFFF;
            }
            return crc;
        }

        private const int Crc7 = 0x09 << 9, Crc16 = 0x1021;
        private const byte DataToken = 0xFE;
        private readonly FileStream file;
        private readonly List<byte> heard = new List<byte>();
        private Queue<byte> answer = new Queue<byte>();
        private bool isIdle;
    }
}
