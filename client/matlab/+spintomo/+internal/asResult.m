function result = asResult(answer)
  %ASRESULT Makes the matrices of an answer complex, and raises its warnings.
  result = withMatrices(answer);
  warnings = warningsIn(result);
  if isfield(result, 'series')
    result.series = cellfun(@withMatrices, asCell(result.series), 'UniformOutput', false);
    ofPoints = cellfun(@warningsIn, result.series, 'UniformOutput', false);
    warnings = [warnings, ofPoints{:}];
  end
  % Of a series, each code is raised once. Every doubt is about something else.
  raised = {};
  for k = 1:numel(warnings)
    key = warnings{k}.code;
    if strcmp(key, 'DOUBTFUL_INPUT')
      key = warnings{k}.message;
    end
    if ~any(strcmp(key, raised))
      warning(['spintomo:', warnings{k}.code], '%s: %s', warnings{k}.code, warnings{k}.message);
      raised{end + 1} = key; %#ok<AGROW>
    end
  end
end

% jsondecode gives a struct array if the elements have the same fields, and otherwise a cell.
function list = asCell(list)
  if ~iscell(list)
    list = num2cell(list);
  end
  list = reshape(list, 1, []);
end

function warnings = warningsIn(result)
  warnings = {};
  if isfield(result, 'warnings')
    warnings = asCell(result.warnings);
  end
  if isfield(result, 'error')
    warnings{end + 1} = struct('code', 'NO_RESULT', 'message', ['a point has no result: ', result.error]);
  end
end

function result = withMatrices(result)
  asComplex = @(parts) complex(parts.re, parts.im);
  for name = {'rho', 'choi', 'transfer'}
    if isfield(result, name{1})
      result.(name{1}) = asComplex(result.(name{1}));
    end
  end
  if isfield(result, 'blocks')
    result.blocks = cellfun(asComplex, asCell(result.blocks), 'UniformOutput', false);
  end
end
