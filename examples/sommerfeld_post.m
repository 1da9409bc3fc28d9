function answer = sommerfeld_post(route, request)
% SOMMERFELD_POST  Call the service from Matlab or Octave, through curl.
%   ROUTE is such as 'resistivity/forward', with any query. REQUEST is a struct, or the path of a field file.
%   The service is at SOMMERFELD_URL, or else at http://localhost:8000. A refusal is raised as an error.
  url = getenv('SOMMERFELD_URL');
  if isempty(url)
    url = 'http://localhost:8000';
  end
  if isstruct(request)
    body = tempname();
    file = fopen(body, 'w');
    cleanup = onCleanup(@() delete(body));
    fwrite(file, unicode2native(jsonencode(request), 'UTF-8'));
    fclose(file);
  else
    body = char(request);
  end
  [failed, text] = system(sprintf('curl -gsS --data-binary "@%s" "%s/v1/%s" 2>&1', body, url, route));
  if failed
    error('sommerfeld:curl', '%s', text);
  end
  answer = jsondecode(text);
  if isfield(answer, 'detail')
    error('sommerfeld:refused', '%s', answer.detail);
  end
end
