import gzip
import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from pvops.cli import main
from pvops.formats import write_table
from pvops.imports.models import Upload
from pvops.imports.services import uploads
from pvops.jobs.models import Job
from pvops.readings.services import store
from pvops.solar.series import Quantity
from pvops.text import InputError
from tests.readings.helpers import TABLE, file, hourly


class Killed(BaseException):
    pass


def send(party, system, *files):
    return uploads.accept(actor=party.actor, system=system, files=files)


def test_files_are_stored_in_order_and_a_bad_one_fails_alone(system, owner, run_jobs):
    bad = TABLE.replace("1.5", "7").replace("2.25", "lots")
    send(owner, system, file(), file(bad), file(TABLE.replace("2.25", "3")))
    [job] = [job for job in run_jobs() if job.kind == uploads.IMPORT_JOB]
    assert (job.result, job.done) == ({"stored": 2, "review": 0, "failed": 1}, job.total)
    outcomes = list(Upload.objects.order_by("pk").values_list("status", "added", "changed", "unchanged"))
    assert outcomes == [("stored", 2, 0, 0), ("failed", None, None, None), ("stored", 0, 1, 1)]
    assert store.read(system)[0].values.tolist() == [1.5, 3]


def test_a_job_that_is_cut_short_goes_on_where_it_stopped(system, owner, monkeypatch):
    job = send(owner, system, file(), file(TABLE.replace("06-01", "06-02")))[0].job
    write = store.write

    def die_in_the_second(*args, **kwargs):
        result = write(*args, **kwargs)
        if system.series.get().readings == 4:
            raise Killed
        return result

    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(store, "write", die_in_the_second)
        uploads.import_files(job)
    assert system.series.get().readings == 2
    store.write(system, [hourly([9], hour=10, component="inv1")])

    assert uploads.import_files(job) == {"stored": 2, "review": 0, "failed": 0}
    assert store.read(system)[0].values.tolist() == [9, 2.25, 1.5, 2.25]


def test_a_file_whose_job_was_given_up_counts_as_failed(system, owner):
    send(owner, system, file())
    Job.objects.update(status=Job.Status.FAILED)
    assert Upload.objects.get().outcome == "failed"


def test_too_much_at_once_is_refused(system, owner, monkeypatch):
    monkeypatch.setattr("pvops.formats.limits.FILE_BYTES", len(TABLE))
    with pytest.raises(InputError, match="at most"):
        send(owner, system, file(), file())
    assert not Upload.objects.exists()


def test_a_large_file_does_not_hold_up_the_small_ones(system, owner, monkeypatch):
    monkeypatch.setattr(uploads.sending, "BULK_BYTES", 10)
    assert send(owner, system, file())[0].job.queue == "bulk"


def test_the_file_is_kept_in_the_data_folder_until_its_system_goes(
    system, owner, settings, django_capture_on_commit_callbacks
):
    kept = Path(send(owner, system, file())[0].file.path)
    assert kept.is_relative_to(settings.DATA_DIR)
    assert kept.read_text() == TABLE
    with django_capture_on_commit_callbacks(execute=True):
        system.delete()
    assert not kept.exists()


def test_only_the_owner_and_the_sender_see_an_upload(system, owner, installer, grid):
    send(owner, system, file(name="owner.csv"))
    send(installer, system, file(name="installer.csv"))
    seen = [[str(upload) for upload in Upload.objects.visible_to(party.actor)] for party in (owner, installer, grid)]
    assert seen == [["installer.csv", "owner.csv"], ["installer.csv"], []]


def test_progress_moves_while_one_packed_file_is_read(system, owner, monkeypatch):
    shares = []
    monkeypatch.setattr(uploads.importing, "report_progress", lambda job, done, total: shares.append(done / total))
    table = write_table([hourly([1] * 6000, quantity=Quantity.IMPORT)], "UTC")
    packed = SimpleUploadedFile("meter.csv.gz", gzip.compress(table))
    uploads.import_files(send(owner, system, packed)[0].job)
    assert len({share for share in shares if 0 < share < 1}) >= 3


def test_the_command_reads_a_file_as_the_upload_does(system, owner, capsys):
    text = "Dato;Produksjon (Wh)\n06/07/2024;21 500\n07/07/2024;9 250\n"
    mapping = {"date_order": "day_first"}
    [upload] = uploads.accept(actor=owner.actor, system=system, files=[file(text)], mapping=mapping)
    uploads.import_files(upload.job)
    main(["read", upload.file.path, "--timezone", system.timezone, "--mapping", json.dumps(mapping), "--json"])
    [printed], [previewed] = json.loads(capsys.readouterr().out)["series"], Upload.objects.get().preview["series"]
    assert printed.items() <= previewed.items()
    assert printed["total"] == 30.75
