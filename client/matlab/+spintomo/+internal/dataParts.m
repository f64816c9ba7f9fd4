function parts = dataParts(given)
  %DATAPARTS The form for arguments that are data and then options.
  given = spintomo.internal.asChars(given);
  if numel(given) >= 3 && isnumeric(given{1})
    parts = spintomo.internal.part('file', 'json', countsAsJson(given{1:3}));
    options = given(4:end);
  elseif ~isempty(given) && isstruct(given{1}) && isscalar(given{1})
    parts = spintomo.internal.part('file', 'json', spintomo.internal.toJson(given{1}));
    options = given(2:end);
  elseif ~isempty(given) && (ischar(given{1}) || iscellstr(given{1}))
    parts = spintomo.internal.part('file', 'path', reshape(cellstr(given{1}), 1, []));
    options = given(2:end);
  else
    error('spintomo:invalidInput', 'give the data as theta, phi and counts, as a struct, or as the name of a file');
  end
  parts = [parts, spintomo.internal.optionParts(options)];
end

function json = countsAsJson(theta, phi, counts)
  if isscalar(theta) && isvector(counts)
    counts = counts(:).';
  end
  if numel(phi) ~= numel(theta) || size(counts, 1) ~= numel(theta) || ~ismatrix(counts)
    error('spintomo:invalidInput', 'there are %d theta, %d phi and %d rows of counts; give one of each for each axis', ...
          numel(theta), numel(phi), size(counts, 1));
  end
  % A cell stays a list even if it has one element.
  table.theta = num2cell(theta(:));
  table.phi = num2cell(phi(:));
  table.counts = num2cell(counts, 2);
  json = spintomo.internal.toJson(table);
end
