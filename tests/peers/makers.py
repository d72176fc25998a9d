"""Writes one tiny ECG in each maker's format: `python makers.py fuzz/seeds/makers`."""

import base64
import binascii
import struct
import sys
import zlib
from pathlib import Path

# Leads I and II at 500 Hz, in steps of 5 µV.
LEADS = [[0, 1, 8, 200, -400, 3, 2, 2], [-1, -1, 0, 100, 300, -9, 0, 1]]
NAMES = ["I", "II"]
STATEMENT = "Atrial fibrillation & QRS < 120"
ESCAPED = "Atrial fibrillation &amp; QRS &lt; 120"
UNMEASURED = 29999


def little(values: list[int]) -> bytes:
    return struct.pack(f"<{len(values)}h", *values)


def interleaved() -> bytes:
    return little([value for frame in zip(*LEADS, strict=True) for value in frame])


def from_bits(bits: str) -> bytes:
    bits += "0" * (-len(bits) % 8)
    return int(bits, 2).to_bytes(len(bits) // 8)


def crc16(content: bytes) -> bytes:
    return struct.pack("<H", binascii.crc_hqx(content, 0xFFFF))


def atc() -> bytes:
    def block(name: bytes, content: bytes) -> bytes:
        summed = name + struct.pack("<I", len(content)) + content
        return summed + struct.pack("<I", sum(summed))

    info = b"2026-03-14T09:26:53.000+01:00".ljust(180, b"\0") + b"6L".ljust(84, b"\0")
    blocks = [block(b"info", info), block(b"fmt ", struct.pack("<BHHBH", 1, 500, 5000, 0, 0))]
    blocks += [block(b"ecg ", little(LEADS[0])), block(b"ecg2", little(LEADS[1]))]
    return b"ALIVE\0\0\0\4\0\0\0" + b"".join(blocks)


def ishne() -> bytes:
    def per_lead(values: list[int]) -> list[int]:
        return values + [-9] * 10

    header = struct.pack("<4ih40s40s20s", 0, 8, 522, 522, 1, b"Ann", b"Roe", b"A17")
    header += little([2, 0, 2, 8, 1951, 14, 3, 2026, 15, 3, 2026, 9, 26, 53, 2])
    header += little([*per_lead([5, 6]), *per_lead([1, 1]), *per_lead([5000, 5000]), 0])
    header = (header + struct.pack("<40sh", b"Holter", 500)).ljust(512, b"\0")
    return b"ISHNE1.0" + crc16(header) + header + interleaved()


def mfer(in_frames: bool) -> bytes:
    """In frames it is big-endian, with blocks of two samples and open-ended channel settings."""

    def item(tag: int, content: bytes) -> bytes:
        return bytes([tag, len(content)]) + content

    order = ">" if in_frames else "<"
    items = [
        item(0x40, b"MFR Standard 12 leads ECG".ljust(32)),
        item(0x01, bytes([not in_frames])),
        item(0x81, b"Roe^^Ann^") + item(0x82, b"A17") + item(0x84, b"\2"),
        item(0x83, struct.pack(order + "BHHBB", 74, 0, 1951, 8, 2)),
        item(0x85, struct.pack(order + "H5B", 2026, 3, 14, 9, 26, 53)),
        item(0x08, b"\1") + item(0x0C, struct.pack(order + "BbH", 0, -6, 5)),
        item(0x0B, struct.pack(order + "BbH", *((0, 0, 500) if in_frames else (1, -3, 2)))),
        item(0x04, bytes([2 if in_frames else 1])) + item(0x05, b"\2"),
        item(0x06, bytes([2 if in_frames else 8])),
    ]
    for channel in range(2):
        lead = item(0x09, bytes([channel + 1]))
        items.append(
            bytes([0x3F, channel]) + (b"\x80" + lead + b"\0\0" if in_frames else b"\3" + lead)
        )
    if not in_frames:
        return b"".join(items) + item(0x1E, interleaved())
    for first in (0, 4):
        blocks = [lead[at : at + 2] for at in (first, first + 2) for lead in LEADS]
        items.append(item(0x1E, b"".join(struct.pack(">2h", *block) for block in blocks)))
    return b"".join(items)


def standard_code(value: int) -> str:
    if abs(value) <= 8:
        return "1" * abs(value) + "0" + ("" if value == 0 else str(int(value < 0)))
    return (
        f"1111111110{value & 0xFF:08b}" if abs(value) < 128 else f"1111111111{value & 0xFFFF:016b}"
    )


def own_code(value: int) -> str:
    return "0" if value == 0 else f"10{value & 0xFFF:012b}"


def scp(coding: str) -> bytes:
    """Plain; second differences in the standard table; or less a reference beat, in its own table."""

    def waves(leads: list[list[int]]) -> bytes:
        if coding == "huffman":
            leads = [
                [*x[:2], *(x[n] - 2 * x[n - 1] + x[n - 2] for n in range(2, 8))] for x in leads
            ]
        code = standard_code if coding == "huffman" else own_code
        coded = [
            little(x) if coding == "plain" else from_bits("".join(map(code, x))) for x in leads
        ]
        head = struct.pack("<HHBB", 5000, 2000, 2 if coding == "huffman" else 0, 0)
        return head + little([len(lead) for lead in coded]) + b"".join(coded)

    tags = {0: b"Roe\0", 1: b"Ann\0", 2: b"A17\0", 5: struct.pack("<HBB", 1951, 8, 2), 8: b"\2"}
    tags |= {25: struct.pack("<HBB", 2026, 3, 14), 26: bytes([9, 26, 53]), 255: b""}
    flags = 0x14 | (coding == "subtracted")
    words = STATEMENT.encode() + b"\0"
    sections = {
        1: b"".join(struct.pack("<BH", tag, len(value)) + value for tag, value in tags.items()),
        3: bytes([2, flags]) + b"".join(struct.pack("<IIB", 1, 8, lead) for lead in (1, 2)),
        6: waves(LEADS),
    }
    if coding == "plain":
        bounds = [UNMEASURED, UNMEASURED, 300, 396, 700, UNMEASURED, -30, 40]
        sections[7] = (
            b"\1\0" + little([833, UNMEASURED, *bounds, 0, 72, UNMEASURED, 438]) + b"\1\0\0"
        )
        sections[8] = bytes(8) + struct.pack("<BBH", 1, 1, len(words)) + words
    elif coding == "huffman":
        sections[2] = little([19999])
    else:
        sections[2] = little([1, 2]) + struct.pack("<3BhI3BhI", 1, 1, 1, 0, 0, 2, 14, 1, 0, 1)
        sections[4] = struct.pack("<4H3I", 6, 2, 1, 0, 3, 4, 5)
        sections[5] = waves([lead[2:5] for lead in LEADS])
        sections[6] = waves([[*lead[:2], 0, 0, 0, *lead[5:]] for lead in LEADS])

    def section(number: int, content: bytes) -> bytes:
        content += bytes(len(content) % 2)
        mark = b"" if number else b"SCPECG"
        summed = struct.pack("<HIBB6s", number, 16 + len(content), 20, 20, mark) + content
        return crc16(summed) + summed

    pointers, body = struct.pack("<HII", 0, 136, 7), b""
    for number in range(1, 12):
        whole = section(number, sections[number]) if number in sections else b""
        pointers += struct.pack("<HII", number, len(whole), 143 + len(body) if whole else 0)
        body += whole
    summed = struct.pack("<I", 142 + len(body)) + section(0, pointers) + body
    return crc16(summed) + summed


def tagged(**children: object) -> str:
    return "".join(f"<{name}>{content}</{name}>" for name, content in children.items())


def muse() -> bytes:
    def lead(name: str, values: list[int]) -> str:
        fields = tagged(LeadAmplitudeUnitsPerBit=5, LeadAmplitudeUnits="MICROVOLTS", LeadID=name)
        content = little(values)
        data = tagged(
            LeadDataCRC32=zlib.crc32(content), WaveFormData=base64.b64encode(content).decode()
        )
        return tagged(LeadData=fields + data)

    def waveform(kind: str, leads: list[list[int]]) -> str:
        fields = tagged(WaveformType=kind, SampleBase=500, SampleExponent=0)
        return tagged(Waveform=fields + "".join(map(lead, NAMES, leads)))

    first, rest = ESCAPED.split(" ", 1)
    fragments = [tagged(StmtText=first), tagged(StmtFlag="ENDSLINE", StmtText=rest)]
    names = tagged(PatientLastName="Roe", PatientFirstName="Ann")
    body = tagged(
        PatientDemographics=tagged(PatientID="A17", DateofBirth="08-02-1951", Gender="FEMALE")
        + names,
        TestDemographics=tagged(AcquisitionTime="09:26:53", AcquisitionDate="03-14-2026"),
        RestingECGMeasurements=tagged(VentricularRate=72, QRSDuration=96, RAxis=-30),
        Diagnosis="".join(tagged(DiagnosisStatement=fragment) for fragment in fragments),
    )
    body += waveform("Median", [[7]]) + waveform("Rhythm", LEADS)
    return ('<?xml version="1.0"?>' + tagged(RestingECG=body)).encode()


def aecg() -> bytes:
    def coded(kind: str, code: str, value: str) -> str:
        return tagged(component=f'<{kind}><code code="{code}"/>{value}</{kind}>')

    def lead(name: str, values: list[int]) -> str:
        digits = tagged(digits=" ".join(str(value - 2) for value in values))
        scale = '<origin value="0.01" unit="mV"/><scale value="5" unit="uV"/>'
        return coded("sequence", f"MDC_ECG_LEAD_{name}", tagged(value=scale + digits))

    step = '<head value="20260314092653.000"/><increment value="0.002" unit="s"/>'
    sequences = coded("sequence", "TIME_ABSOLUTE", tagged(value=step))
    sequences += "".join(map(lead, NAMES, LEADS))
    notes = [
        ("HEART_RATE", '<value value="72" unit="bpm"/>'),
        ("TIME_PD_QRS", '<value value="0.096" unit="s"/>'),
        ("ANGLE_QRS_FRONT", '<value value="-30" unit="deg"/>'),
        ("INTERPRETATION_STATEMENT", tagged(value=ESCAPED)),
    ]
    found = "".join(coded("annotation", f"MDC_ECG_{code}", value) for code, value in notes)
    series = tagged(component=tagged(sequenceSet=sequences), subjectOf=tagged(annotationSet=found))
    person = tagged(name=tagged(given="Ann", family="Roe"))
    person += '<administrativeGenderCode code="F"/><birthTime value="19510802"/>'
    subject = tagged(trialSubject='<id extension="A17"/>' + tagged(subjectDemographicPerson=person))
    for outer in ["subject", "subjectAssignment", "componentOf", "timepointEvent", "componentOf"]:
        subject = tagged(**{outer: subject})
    body = subject + coded("series", "RHYTHM", series)
    return f'<AnnotatedECG xmlns="urn:hl7-org:v3">{body}</AnnotatedECG>'.encode()


def xli(x: list[int]) -> bytes:
    differences = [2 * x[n - 1] - x[n - 2] - x[n] for n in range(2, len(x))]
    words = struct.pack(f">{len(x)}h", *x[:2], *(value + 64 for value in differences[1:]), 0)
    entries = {bytes([byte]): byte for byte in range(256)}
    codes, run = [], b""
    for byte in words[::2] + words[1::2]:
        if run + bytes([byte]) not in entries:
            codes.append(entries[run])
            entries[run + bytes([byte])] = len(entries)
            run = b""
        run += bytes([byte])
    coded = from_bits("".join(f"{code:010b}" for code in [*codes, entries[run], 1023]))
    return struct.pack("<Ihh", len(coded), 1, differences[0]) + coded


def sierra() -> bytes:
    name, age = tagged(lastname="Roe", firstname="Ann"), tagged(dateofbirth="1951-08-02")
    figures = {"heartrate": 72, "print": "Failed", "qrsdur": 96, "qrsfrontaxis": -30}
    found = tagged(globalmeasurements=tagged(**figures), statement=tagged(leftstatement=ESCAPED))
    signal = tagged(samplingrate=500, resolution=5, numberchannelsvalid=2)
    form = 'dataencoding="Base64" compression="XLI" numberofleads="2" leadlabels="I II"'
    data = base64.b64encode(b"".join(map(xli, LEADS))).decode()
    body = tagged(documentinfo=tagged(documenttype="PhilipsECG", documentversion="1.04"))
    body += '<dataacquisition date="2026-03-14" time="09:26:53">'
    body += tagged(signalcharacteristics=signal) + "</dataacquisition>"
    body += tagged(
        patient=tagged(
            generalpatientdata=tagged(patientid="A17", name=name, age=age, sex="Female")
        ),
        interpretations=tagged(interpretation=found),
        waveforms=f'<parsedwaveforms {form} durationperchannel="16">{data}</parsedwaveforms>',
    )
    return ('<?xml version="1.0"?>' + tagged(restingecgdata=body)).encode()


SAMPLES = {
    "aecg.xml": aecg(),
    "frames.mwf": mfer(in_frames=True),
    "huffman.scp": scp("huffman"),
    "ishne.ecg": ishne(),
    "kardia.atc": atc(),
    "little.mwf": mfer(in_frames=False),
    "muse.xml": muse(),
    "plain.scp": scp("plain"),
    "sierra.xml": sierra(),
    "subtracted.scp": scp("subtracted"),
}

if __name__ == "__main__":
    for file_name, sample in SAMPLES.items():
        Path(sys.argv[1], file_name).write_bytes(sample)
