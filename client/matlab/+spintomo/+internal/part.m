function made = part(name, kind, content)
  %PART One part of a form. KIND says what CONTENT is: 'words', the 'path' of a file, or the 'json' of one.
  made = struct('name', name, 'kind', kind, 'content', content);
end
