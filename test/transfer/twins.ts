/** Files whose names, phones or addresses are read differently from one release to the next. */
export const files = {
  "names with letters, remarks and titles": `name,company
"Ada Quill, RN",Clinic
Ben Reed (Reed Farm),
Dr. Cy Marsh,
Mrs Vale,
"Prof. Dr. Eli Stone, PhD",College
Ada Quill,Books`,
  "one phone in two spellings": `first_name,last_name,phone,tags
Otto,Vale,+1 (202) 555-0102,retail
Otto,Vale,+12025550102,golf
Pia,Dam,0049 30 123456,golf`,
  "a fax before the phone": `First Name,Last Name,Phone 1 - Label,Phone 1 - Value,Phone 2 - Label,Phone 2 - Value
Ada,Quill,Work Fax,+12025550109,Mobile,+12025550101
Ben,Reed,Work Fax,+12025550108,,`,
  "addresses and phones by kind": `first_name,last_name,email_work,email_home,phone_work,phone_home
Ada,Quill,ada@example.com,,+12025550101,
Ben,Reed,,ben@example.com,,+12025550102
Cy,Marsh,,,+12025550103,
Dee,Fox,dee@example.com,fox@example.com,,`,
  "a main address and a work one": `Name,Email,Email - Work
Ada Quill,ada@example.com,quill@example.com
Ben Reed,,ben@example.com`,
  Pipedrive: `Person - Name,Person - Organization,Person - Email - Work,Person - Phone - Work
Ada Quill,Quill Books,ada@example.com,+12025550101`,
  "Salesforce's account": `First Name,Last Name,Account Name,Email
Ada,Quill,Quill Books,
Ben,Reed,Reed Farm,ben@example.com`,
  "Brevo's phone": `EMAIL;LASTNAME;FIRSTNAME;SMS
;Quill;Ada;33611111111
ben@example.com;Reed;Ben;33622222222`,
  "WooCommerce's billing fields": `first_name,last_name,billing_company,billing_phone,billing_email
Ada,Quill,Quill Books,202-555-0101,ada@example.com
Ben,Reed,,202-555-0102,`,
  "invisible characters": `email,name
ada\u200b@example.com,Ada Quill
ben@exam\u00adple.com,Ben Reed
\u200ecy@example.com,Cy Marsh`,
  "JSON Lines": `{"name":"Dr. Ada Quill","work_phone":"+12025550101","accountName":"Quill Books"}
{"name":"Ben Reed (Farm)","email_home":"ben@example.com"}`,
};

export const columns = "email, external_id, first_name, last_name, company, phone, attributes";
