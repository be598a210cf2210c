"""Record the variables that Octave leaves after each snippet: `python tests/record_octave.py [TOPIC...]`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from matlab_snippets import FOLDER, all_snippets

# A value is [class, size, data], with the data in column-major order.
DRIVER = r"""
1;
function text = encoded(value)
  if ischar(value)
    data = jsonencode(value(:)');
  elseif iscell(value)
    data = ['[' strjoin(cellfun(@encoded, value(:)', 'UniformOutput', false), ',') ']'];
  elseif isstruct(value)
    member = @(name) ['"' name '":' encoded(reshape({value.(name)}, [], 1))];
    data = ['{' strjoin(cellfun(member, fieldnames(value)', 'UniformOutput', false), ',') '}'];
  elseif isnumeric(value) || islogical(value)
    numbers = full(double(value(:)));
    if any(imag(numbers) ~= 0), numbers = [real(numbers); imag(numbers)]; end
    listed = strjoin(arrayfun(@(x) sprintf('%.17g', x), real(numbers)', 'UniformOutput', false), ',');
    data = ['[' regexprep(strrep(listed, 'Inf', 'Infinity'), 'NA', 'NaN') ']'];
  else
    text = sprintf('["%s"]', class(value));
    return
  end
  text = sprintf('["%s",%s,%s]', class(value), jsonencode(size(value)), data);
end
function text__ = outcome(file__)
  try
    source(file__);
  catch failure__
    text__ = jsonencode(failure__.message);
    return
  end
  parts__ = {};
  for name__ = setdiff(who()', {'ans', 'file__', 'parts__'})
    parts__{end+1} = ['"' name__{1} '":' encoded(eval(name__{1}))];
  end
  text__ = ['{' strjoin(parts__, ',') '}'];
end
function record(count)
  for k = 1:count
    cd(sprintf('%d', k));
    text = outcome(sprintf('../snippet%d.m', k));
    cd('..');
    clear -global
    file = fopen(sprintf('result%d.json', k), 'w');
    fputs(file, text);
    fclose(file);
  end
end
"""


def outcomes(snippets):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for number, snippet in enumerate(snippets, 1):
            (folder / str(number)).mkdir()
            (folder / f"snippet{number}.m").write_text(f"{snippet.code}\n", encoding="utf-8")
        start = (
            f"warning('off'); addpath('{FOLDER.resolve() / 'functions'}'); try, pkg load statistics; end\n"
        )
        (folder / "driver.m").write_text(f"{DRIVER}{start}record({len(snippets)});\n", encoding="utf-8")
        subprocess.run(
            ["octave-cli", "--quiet", "driver.m"], cwd=folder, check=True, stdout=subprocess.DEVNULL
        )
        files = (folder / f"result{number}.json" for number in range(1, len(snippets) + 1))
        return [json.loads(file.read_text(encoding="utf-8")) for file in files]


def main(topics):
    snippets = [snippet for snippet in all_snippets("snippets") if not topics or snippet.topic in topics]
    lines = {snippet.topic: [] for snippet in snippets}
    for snippet, outcome in zip(snippets, outcomes(snippets), strict=True):
        if isinstance(outcome, str):
            if not snippet.topic.endswith("errors"):
                print(f"{snippet} fails in Octave: {outcome}")
            outcome = "error"
        lines[snippet.topic].append(
            f"{json.dumps(snippet.code)}: {json.dumps(outcome, separators=(',', ':'))}"
        )
    for topic, entries in lines.items():
        text = "{\n" + ",\n".join(entries) + "\n}\n"
        (FOLDER / "recorded" / f"{topic}.json").write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(sys.argv[1:])
