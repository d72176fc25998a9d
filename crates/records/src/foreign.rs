//! Names the files that people take for a recording, and says how to get one that is.

use crate::{Error, makers::xml, reader::Head};

/// What a file is, and the way from it to a recording.
#[derive(Clone, Copy)]
pub(crate) struct Foreign {
    kind: &'static str,
    advice: &'static str,
}

const ASK_FOR_SAMPLES: &str = "It shows an ECG at most, and holds no samples. Export the recording from the device or its program as DICOM, SCP-ECG, XML, EDF or CSV";
const UNPACK: &str = "Unpack it, and open what it holds";

const PDF: Foreign = Foreign { kind: "a PDF document", advice: ASK_FOR_SAMPLES };
const PICTURE: Foreign = Foreign { kind: "a picture", advice: ASK_FOR_SAMPLES };
const PAGE: Foreign = Foreign { kind: "a web page or a drawing", advice: ASK_FOR_SAMPLES };
const OFFICE: Foreign = Foreign {
    kind: "an Excel workbook or other office document",
    advice: "Save the sheet as CSV, and open that",
};
const MATLAB: Foreign = Foreign {
    kind: "a MATLAB file",
    advice: "If a .hea file came with it, open the two together. Otherwise save the signal as CSV with writematrix",
};
const HDF5: Foreign = Foreign { kind: "an HDF5 file", advice: "Export the signal as EDF or CSV" };
const BIOPAC: Foreign = Foreign {
    kind: "a Biopac AcqKnowledge file",
    advice: "In AcqKnowledge, save it as text with its header, or as EDF",
};
const OTHER_XML: Foreign = Foreign {
    kind: "XML, but not HL7 aECG, GE MUSE or Philips Sierra",
    advice: "Export the recording as one of those, or as DICOM, SCP-ECG or CSV",
};
const PACKED: Foreign = Foreign { kind: "a gzip, 7z or RAR archive", advice: UNPACK };
pub(crate) const INNER_ZIP: Foreign =
    Foreign { kind: "a zip inside a zip", advice: "Unpack the outer one, and open the inner one" };

/// Where a signature lies, its bytes, and what it means.
const SIGNATURES: [(usize, &[u8], Foreign); 15] = [
    (0, b"%PDF", PDF),
    (0, b"\x89PNG", PICTURE),
    (0, b"\xff\xd8\xff", PICTURE),
    (0, b"GIF8", PICTURE),
    (0, b"II*\0", PICTURE),
    (0, b"MM\0*", PICTURE),
    (8, b"WEBP", PICTURE),
    (4, b"ftyphei", PICTURE),
    (4, b"ftypmif1", PICTURE),
    (0, b"\xd0\xcf\x11\xe0", OFFICE),
    (0, b"MATLAB ", MATLAB),
    (0, b"\x89HDF", HDF5),
    (0, b"\x1f\x8b\x08", PACKED),
    (0, b"7z\xbc\xaf", PACKED),
    (0, b"Rar!", PACKED),
];

impl Foreign {
    /// `is_binary` lets the extension speak for the formats that have no signature.
    pub fn of(head: &Head, is_binary: bool) -> Option<Self> {
        let has =
            |at: usize, bytes: &[u8]| head.bytes.get(at..).is_some_and(|it| it.starts_with(bytes));
        if let Some(&(.., found)) = SIGNATURES.iter().find(|(at, bytes, _)| has(*at, bytes)) {
            return Some(found);
        }
        match (xml::root_name(head.text), head.extension) {
            (Some("html" | "HTML" | "svg"), _) => Some(PAGE),
            (Some("Workbook"), _) => Some(OFFICE),
            (Some(_), _) => Some(OTHER_XML),
            _ if has(0, b"BM") && has(2, &(head.len as u32).to_le_bytes()) => Some(PICTURE),
            (_, "acq") if is_binary => Some(BIOPAC),
            (_, "mat") if is_binary => Some(MATLAB),
            _ => None,
        }
    }

    pub fn error(self, file: &str) -> Error {
        Error::Unreadable {
            file: file.into(),
            reason: format!("it is {}. {}", self.kind, self.advice),
        }
    }
}
