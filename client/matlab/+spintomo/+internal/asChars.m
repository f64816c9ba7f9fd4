function values = asChars(values)
  %ASCHARS The cell, with MATLAB's "strings" as 'characters', and arrays of them as cells.
  for k = 1:numel(values)
    if isstring(values{k}) && isscalar(values{k})
      values{k} = char(values{k});
    elseif isstring(values{k})
      values{k} = cellstr(values{k});
    elseif iscell(values{k})
      values{k} = spintomo.internal.asChars(values{k});
    end
  end
end
