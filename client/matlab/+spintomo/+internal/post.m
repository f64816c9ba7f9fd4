function [status, answer] = post(client, route, parts)
  %POST Sends a form once. Where there is no answer and another try may get one, the status is 503.
  % Everything reaches curl through a file, so no text passes a shell, and the token stands in no command line.
  folder = privateFolder();
  cleanup = onCleanup(@() removeFolder(folder));
  answerFile = fullfile(folder, 'answer');
  lines = [connectionLines(client, route), {setting('output', answerFile)}];
  for k = 1:numel(parts)
    lines{end + 1} = formLine(parts(k), fullfile(folder, sprintf('part%d', k))); %#ok<AGROW>
  end
  writeText(fullfile(folder, 'settings'), sprintf('%s\n', lines{:}));
  command = ['curl -q -K "', fullfile(folder, 'settings'), '" 2>&1'];
  if isunix
    % MATLAB puts its own libcurl first, which the system's curl cannot use.
    command = ['LD_LIBRARY_PATH= ', command];
  end
  [code, printed] = system(command);
  if code ~= 0
    [status, answer] = failureOf(code, strtrim(regexprep(printed, 'status=\d+', '')), client.Url);
    return;
  end
  status = sscanf(regexp(printed, 'status=\d+', 'match', 'once'), 'status=%d');
  try
    answer = jsondecode(readText(answerFile));
  catch
    answer = [];
  end
  if ~isstruct(answer) || (status ~= 200 && ~isfield(answer, 'error'))
    answer = struct('error', sprintf('%s answered with the status %d and no JSON; is it spintomo web?', client.Url, status));
    % A proxy says so when the front behind it is away.
    status = statusOfFailure(any(status == [502, 503, 504]));
  end
end

function lines = connectionLines(client, route)
  lines = {'silent', 'show-error', 'globoff', setting('noproxy', '*'), setting('connect-timeout', '5'), ...
           setting('write-out', 'status=%{http_code}'), setting('url', [client.Url, route])};
  if isfinite(client.Timeout)
    lines{end + 1} = setting('max-time', sprintf('%g', client.Timeout));
  end
  if ~isempty(client.CaFile)
    lines{end + 1} = setting('cacert', char(client.CaFile));
  end
  if ~isempty(client.TokenFile)
    token = regexprep(readText(char(client.TokenFile)), '[^!-~]', '');
    lines{end + 1} = setting('header', ['Authorization: Bearer ', token]);
  end
end

function line = formLine(part, scratchFile)
  if strcmp(part.kind, 'words')
    line = setting('form-string', [part.name, '=', part.content]);
    return;
  end
  if strcmp(part.kind, 'json')
    writeText(scratchFile, part.content);
    file = scratchFile;
    label = [part.name, '.json'];
  else
    % FILE::PART stands for a sheet or a group.
    file = regexprep(part.content, '::.*$', '');
    if ~isfile(file)
      error('spintomo:invalidInput', 'there is no file "%s"', file);
    end
    [~, stem, ending] = fileparts(file);
    label = [stem, ending, part.content(numel(file) + 1:end)];
  end
  line = setting('form', [part.name, '=@', quoted(file), ';filename=', quoted(label)]);
end

function [status, answer] = failureOf(code, printed, url)
  % curl's codes for a name, a connection or an answer that did not come.
  status = statusOfFailure(any(code == [6, 7, 18, 28, 52, 55, 56]));
  answer = struct('error', sprintf('cannot reach spintomo web at %s (%s)', url, printed));
end

function status = statusOfFailure(mayPass)
  status = 500;
  if mayPass
    status = 503;
  end
end

function words = quoted(words)
  words = ['"', strrep(strrep(words, '\', '\\'), '"', '\"'), '"'];
end

function line = setting(name, value)
  line = [name, ' = ', strrep(strrep(quoted(value), newline, '\n'), char(13), '\r')];
end

function folder = privateFolder()
  folder = tempname;
  if ispc
    mkdir(folder);
  elseif system(['mkdir -m 700 "', folder, '"']) ~= 0
    error('spintomo:failed', 'cannot make the folder %s', folder);
  end
end

function removeFolder(folder)
  delete(fullfile(folder, '*'));
  rmdir(folder);
end

function handle = opened(file, mode)
  [handle, cause] = fopen(file, mode);
  if handle < 0
    error('spintomo:invalidInput', 'cannot open "%s": %s', file, cause);
  end
end

function writeText(file, words)
  handle = opened(file, 'w');
  fwrite(handle, unicode2native(words, 'UTF-8'));
  fclose(handle);
end

function words = readText(file)
  handle = opened(file, 'r');
  bytes = fread(handle, [1, Inf], '*uint8');
  fclose(handle);
  words = native2unicode(bytes, 'UTF-8');
end
