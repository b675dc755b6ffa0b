import io

from django.core.files.uploadedfile import SimpleUploadedFile
from fpdf import FPDF
from PIL import ExifTags, Image


def phone_photo(name="roof.jpg", size=(80, 60)):
    """Taken with the phone on its side, at a known position."""
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.IFD.GPSInfo] = {ExifTags.GPS.GPSLatitudeRef: "N", ExifTags.GPS.GPSLatitude: (59.0, 54.0, 36.0)}
    encoded = io.BytesIO()
    Image.new("RGB", size, "steelblue").save(encoded, "JPEG", exif=exif, comment="at the barn")
    return SimpleUploadedFile(name, encoded.getvalue(), "image/jpeg")


def invoice(name="invoice.pdf"):
    document = FPDF()
    document.add_page()
    return SimpleUploadedFile(name, bytes(document.output()), "application/pdf")
