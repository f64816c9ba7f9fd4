function json = toJson(value)
  %TOJSON As jsonencode, but with every digit and with complex numbers. The first index of an array is the outermost.
  if isstring(value)
    value = cellstr(value);
  end
  if ischar(value)
    json = jsonencode(value);
  elseif isstruct(value) && isscalar(value)
    members = cellfun(@(name) ['"', name, '":', spintomo.internal.toJson(value.(name))], fieldnames(value), ...
                      'UniformOutput', false);
    json = ['{', strjoin(members(:).', ','), '}'];
  elseif iscell(value)
    json = listOf(cellfun(@(each) spintomo.internal.toJson(each), value, 'UniformOutput', false));
  elseif ~isnumeric(value) && ~islogical(value)
    error('spintomo:invalidInput', 'a %s cannot be sent; give numbers, text, cells or a struct', class(value));
  elseif ~isreal(value)
    json = ['{"re":', numbers(real(value)), ',"im":', numbers(imag(value)), '}'];
  else
    json = numbers(full(double(value)));
  end
end

function json = listOf(items)
  json = ['[', strjoin(items(:).', ','), ']'];
end

function json = numbers(array)
  sides = size(array);
  if isempty(array)
    json = '[]';
  elseif isscalar(array)
    json = sprintf('%.17g', array);
  elseif isvector(array)
    json = ['[', sprintf('%.17g,', array)];
    json(end) = ']';
  elseif ismatrix(array)
    json = ['[', sprintf(['[', repmat('%.17g,', 1, sides(2) - 1), '%.17g],'], array.')];
    json(end) = ']';
  else
    json = listOf(arrayfun(@(k) numbers(reshape(array(k, :), sides(2:end))), 1:sides(1), 'UniformOutput', false));
  end
  json = regexprep(json, 'Inf(?!inity)', 'Infinity');
end
