from assess.gmacs.inputs import write_inputs
from tests.support.gmacs_records import folder_files, plain, read


def test_every_real_run_reads_back_as_it_was(samples):
    folders = [path for path in (samples / "gmacs-runs").iterdir() if path.is_dir()]
    assert folders
    for folder in folders:
        inputs = read(folder_files(folder))
        again = read(write_inputs(inputs))
        assert plain(again) == plain(inputs), folder.name
        assert len(again.unmodeled) == len(inputs.unmodeled)
