function parts = optionParts(options)
  %OPTIONPARTS The form for names and values.
  options = spintomo.internal.asChars(options);
  if mod(numel(options), 2) == 1 || ~iscellstr(options(1:2:end))
    error('spintomo:invalidInput', 'give the options as names and values, such as "method", "mle"');
  end
  % Without a part, curl would send no form at all.
  parts = spintomo.internal.part('format', 'words', 'json');
  for k = 1:2:numel(options)
    values = options{k + 1};
    if ~iscell(values)
      values = {values};
    end
    for n = 1:numel(values)
      parts(end + 1) = partFor(lower(options{k}), values{n}); %#ok<AGROW>
    end
  end
end

function made = partFor(name, value)
  takesFile = any(strcmp(name, {'target', 'targets', 'observable', 'readout', 'response', 'settings', 'preparations'}));
  if ischar(value) && takesFile && namesFile(value)
    made = spintomo.internal.part(name, 'path', value);
  elseif ischar(value)
    made = spintomo.internal.part(name, 'words', value);
  elseif takesFile
    made = spintomo.internal.part(name, 'json', spintomo.internal.toJson(value));
  elseif (isnumeric(value) || islogical(value)) && isreal(value) && isvector(value)
    words = sprintf('%.15g,', double(value));
    made = spintomo.internal.part(name, 'words', words(1:end - 1));
  else
    error('spintomo:invalidInput', 'the option %s takes text, numbers or true', name);
  end
end

% "cat" is a state, and "x22.5" a pulse, even beside a file of that name.
function answer = namesFile(words)
  answer = ~isempty(regexp(words, '\.[A-Za-z]\w*(::.*)?$|^\.{0,2}[/\\]', 'once'));
end
